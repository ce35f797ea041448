#include "integers.h"

/* NEON multiplies signed bytes. 16 sums cover the latency of four pipes. */
enum { ENTRY_BIAS = 0, VECTORS = 4, STRIPS = 4 };

#include "generic/byte_quads.h"

#ifdef __ARM_FEATURE_DOTPROD
static inline int32s add_products(int32s sums, quad entries, quad inputs) {
    return (int32s)vdotq_s32((int32x4_t)sums, (int8x16_t)entries, (int8x16_t)inputs);
}

enum { LOADED_QUADS = 4 };

/* Repeating a quad would take a turn of the pipes that multiply. */
ALWAYS_INLINE int32s add_lane_products(int32s sums, quad entries, const int8_t *values,
                                       size_t lane) {
    int32x4_t before = (int32x4_t)sums;
    int8x16_t a = (int8x16_t)entries, b = vld1q_s8(values);
    return (int32s)(lane == 0   ? vdotq_laneq_s32(before, a, b, 0)
                    : lane == 1 ? vdotq_laneq_s32(before, a, b, 1)
                    : lane == 2 ? vdotq_laneq_s32(before, a, b, 2)
                                : vdotq_laneq_s32(before, a, b, 3));
}

#define ADD_TILE_PRODUCTS add_lane_products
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

void INSTALL(gaussian_int8)(gaussian_int8_kernels *kernels) {
    kernels->normals = (rounded_kernels){add_normal_block, add_normal_terms};
    kernels->bytes = (rounded_kernels){add_byte_block, add_byte_terms};
}
