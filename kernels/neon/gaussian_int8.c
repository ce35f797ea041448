#include "integers.h"

/* NEON multiplies signed bytes. 20 sums, 4 quads and 5 inputs fill 29 of the 32 registers. */
enum { ENTRY_BIAS = 0, VECTORS = 5, STRIPS = 4 };

#include "generic/byte_quads.h"

#ifdef __ARM_FEATURE_DOTPROD
static inline int32s add_products(int32s sums, quad entries, quad inputs) {
    return (int32s)vdotq_s32((int32x4_t)sums, (int8x16_t)entries, (int8x16_t)inputs);
}
#else
/* Two products add up within 16 bits, since no byte is -128. */
static inline int32s add_products(int32s sums, quad entries, quad inputs) {
    int8x16_t a = (int8x16_t)entries, b = (int8x16_t)inputs;
    return (int32s)vpadalq_s16(
        (int32x4_t)sums, vpaddq_s16(vmull_s8(vget_low_s8(a), vget_low_s8(b)), vmull_high_s8(a, b)));
}
#endif

#include "generic/gaussian_int8.h"
#include "generic/gaussian_terms.h"

#ifdef __ARM_FEATURE_MATMUL_INT8
#include "i8mm.h"
#endif

void INSTALL(gaussian_int8)(gaussian_int8_kernels *kernels) {
    kernels->normals = (rounded_kernels){add_normal_block, add_normal_terms};
    kernels->bytes = (rounded_kernels){add_byte_block, add_byte_terms};
#ifdef __ARM_FEATURE_MATMUL_INT8
    kernels->normals.add_block = add_normals_by_squares;
    kernels->bytes.add_block = add_bytes_by_squares;
#endif
}
