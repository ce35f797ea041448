#include "lanes.h"

static inline floats fused_difference(floats a, floats b) {
    return a - b;
}

/* A lane becomes its partner, plus or minus itself. Products with ±1 are exact. */
static inline floats within_lanes(floats x, size_t stride) {
    return stride == 1 ? vfmaq_f32(vrev64q_f32(x), x, (floats){1, -1, 1, -1})
                       : vfmaq_f32(vextq_f32(x, x, 2), x, (floats){1, 1, -1, -1});
}

#include "generic/hadamard.h"

void INSTALL(hadamard)(hadamard_kernels *kernels) {
    kernels->transform = transform;
}
