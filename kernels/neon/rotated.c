#include "values.h"

/* Lane i is negated by bit first + i, which a shift takes to the sign's place. */
static inline floats with_signs(floats values, uint64_t bits, size_t first) {
    int32x4_t shifts = (int32x4_t){31, 30, 29, 28} - (int32_t)(first % 32);
    uint32x4_t moved = vshlq_u32(vdupq_n_u32((uint32_t)(bits >> first / 32 * 32)), shifts);
    return xor_bits(values, vandq_u32(moved, vdupq_n_u32(0x80000000)));
}

/* Clears lane i unless first + i is from 0 to count - 1. */
static inline floats keep_lanes(floats values, size_t first, size_t count) {
    uint32x4_t kept =
        vcltq_u32((uint32x4_t){0, 1, 2, 3} + (uint32_t)first, vdupq_n_u32((uint32_t)count));
    return vreinterpretq_f32_u32(vandq_u32(vreinterpretq_u32_f32(values), kept));
}

#include "generic/rotated.h"

void INSTALL(rotated)(rotated_kernels *kernels) {
    kernels->add_signed = add_signed;
    kernels->fold = fold;
}
