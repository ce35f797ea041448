/* What the integer kernels need of NEON. generic/integers.h says what each operation does. */
#pragma once

#include "bytes.h"
#include "generic/integers.h"

static inline byte_vector pair_int16s(byte_vector a, byte_vector b, bool high) {
    return (byte_vector)(high ? vtrn2q_u16((uint16x8_t)a, (uint16x8_t)b)
                              : vtrn1q_u16((uint16x8_t)a, (uint16x8_t)b));
}

static inline byte_vector pair_bytes(byte_vector a, byte_vector b, bool high) {
    return high ? vtrn2q_u8(a, b) : vtrn1q_u8(a, b);
}

static inline byte_vector repeat_eights(byte_vector bytes, bool high) {
    return (byte_vector)vdupq_n_u64(((uint64x2_t)bytes)[high]);
}

static inline byte_vector low_bytes(const floats values[4]) {
    return vuzp1q_u8((byte_vector)vuzp1q_u16((uint16x8_t)values[0], (uint16x8_t)values[1]),
                     (byte_vector)vuzp1q_u16((uint16x8_t)values[2], (uint16x8_t)values[3]));
}

/* TBL takes a byte to the top of its lane, with zeros below. It has more pipes than a shift. */
static inline floats entries_in(byte_vector bytes, size_t byte) {
    uint32x4_t order = ((uint32x4_t){0, 4, 8, 12} + (uint32_t)byte) << 24 | 0x808080;
    return vcvtq_f32_s32(vreinterpretq_s32_u8(vqtbl1q_u8(bytes, vreinterpretq_u8_u32(order))));
}

static inline byte_vector lesser_bytes(byte_vector a, byte_vector b) {
    return vminq_u8(a, b);
}

static inline byte_vector positive_bytes(byte_vector bytes) {
    return (byte_vector)vmaxq_s8((int8x16_t)bytes, vdupq_n_s8(0));
}

static inline int32s add_magnitudes(int32s sums, byte_vector bytes) {
    return (int32s)vpadalq_s16((int32x4_t)sums, vpaddlq_s8(vabsq_s8((int8x16_t)bytes)));
}

static inline int16s multiply_fractions(int16s values, int16s fractions) {
    return (int16s)vqrdmulhq_s16((int16x8_t)values, (int16x8_t)fractions);
}

static inline int16s add_with_signs(int16s base, int16s terms, int16s signs) {
    int16s negative = (int16s)vcltzq_s16((int16x8_t)signs);
    return base + ((terms ^ negative) - negative);
}

static inline uint32s shift_left(uint32s words, uint32_t bits) {
    return (uint32s)vshlq_u32((uint32x4_t)words, vdupq_n_s32((int32_t)bits));
}

static inline uint32s larger_words(uint32s a, uint32s b) {
    return (uint32s)vmaxq_u32((uint32x4_t)a, (uint32x4_t)b);
}

static inline uint32_t largest_word(uint32s words) {
    return vmaxvq_u32((uint32x4_t)words);
}

static inline int32_t sum_of_words(int32s words) {
    return vaddvq_s32((int32x4_t)words);
}

static inline floats load_first(const float *from, size_t count) {
    return (floats){from[0], count > 1 ? from[1] : 0, count > 2 ? from[2] : 0, 0};
}

static inline floats sum_eights(const floats values[4]) {
    floats fours = vpaddq_f32(vpaddq_f32(values[0], values[1]), vpaddq_f32(values[2], values[3]));
    return vpaddq_f32(fours, fours);
}
