#include "lanes.h"

/* Products with ±1 are exact. Zen has two pipes that add and two more that multiply and add, so
 * this form doubles the rate there. */
static inline floats fused_difference(floats a, floats b) {
    return _mm256_fmadd_ps(b, _mm256_set1_ps(-1), a);
}

/* A lane becomes its partner, plus or minus itself. */
static inline floats within_lanes(floats x, size_t stride) {
    if (stride == 1)
        return _mm256_fmadd_ps(x, (floats){1, -1, 1, -1, 1, -1, 1, -1}, _mm256_permute_ps(x, 0xb1));
    if (stride == 2)
        return _mm256_fmadd_ps(x, (floats){1, 1, -1, -1, 1, 1, -1, -1}, _mm256_permute_ps(x, 0x4e));
    return _mm256_fmadd_ps(x, (floats){1, 1, 1, 1, -1, -1, -1, -1},
                           _mm256_permute2f128_ps(x, x, 1));
}

#include "generic/hadamard.h"

void INSTALL(hadamard)(hadamard_kernels *kernels) {
    kernels->transform = transform;
}
