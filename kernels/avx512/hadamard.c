#include "lanes.h"

static inline floats fused_difference(floats a, floats b) {
    return a - b;
}

/* A lane becomes its partner, plus or minus itself. Products with ±1 are exact. */
static inline floats stage(floats x, floats partners, __mmask16 upper) {
    return _mm512_fmadd_ps(x, _mm512_mask_blend_ps(upper, _mm512_set1_ps(1), _mm512_set1_ps(-1)),
                           partners);
}

static inline floats within_lanes(floats x, size_t stride) {
    return stride == 1   ? stage(x, _mm512_shuffle_ps(x, x, 0xb1), 0xaaaa)
           : stride == 2 ? stage(x, _mm512_shuffle_ps(x, x, 0x4e), 0xcccc)
           : stride == 4 ? stage(x, _mm512_shuffle_f32x4(x, x, 0xb1), 0xf0f0)
                         : stage(x, _mm512_shuffle_f32x4(x, x, 0x4e), 0xff00);
}

#include "generic/hadamard.h"

void INSTALL(hadamard)(hadamard_kernels *kernels) {
    kernels->transform = transform;
}
