/* What the integer kernels need of AVX-512. generic/integers.h says what each operation does. */
#pragma once

#include "bytes.h"
#include "generic/integers.h"

/* A masked shuffle moves the bytes of one vector into the gaps of the other. */
static inline byte_vector pair_int16s(byte_vector a, byte_vector b, bool high) {
    const __m512i swapped = _mm512_set4_epi32(0x0d0c0f0e, 0x09080b0a, 0x05040706, 0x01000302);
    return high ? _mm512_mask_shuffle_epi8(b, 0x3333333333333333, a, swapped)
                : _mm512_mask_shuffle_epi8(a, 0xcccccccccccccccc, b, swapped);
}

static inline byte_vector pair_bytes(byte_vector a, byte_vector b, bool high) {
    const __m512i swapped = _mm512_set4_epi32(0x0e0f0c0d, 0x0a0b0809, 0x06070405, 0x02030001);
    return high ? _mm512_mask_shuffle_epi8(b, 0x5555555555555555, a, swapped)
                : _mm512_mask_shuffle_epi8(a, 0xaaaaaaaaaaaaaaaa, b, swapped);
}

static inline byte_vector repeat_eights(byte_vector bytes, bool high) {
    return _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 0, 1, 1, 2, 2, 3, 3) + 4 * high, bytes);
}

static inline byte_vector low_bytes(const floats values[4]) {
    byte_vector lanes =
        pair_bytes(pair_int16s((__m512i)values[0], (__m512i)values[2], false),
                   pair_int16s((__m512i)values[1], (__m512i)values[3], false), false);
    return _mm512_permutexvar_epi32(
        _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15),
        shuffle_bytes(lanes, _mm512_set4_epi32(0x0f0b0703, 0x0e0a0602, 0x0d090501, 0x0c080400)));
}

/* Only the middle bytes need a shuffle to reach the top of their lanes, with zeros below. */
static inline floats entries_in(byte_vector bytes, size_t byte) {
    __m512i order = _mm512_set4_epi32(12, 8, 4, 0) | splat((uint32_t)byte);
    if (byte == 0 || byte == 3)
        bytes = byte ? _mm512_and_si512(bytes, splat(0xff000000)) : _mm512_slli_epi32(bytes, 24);
    else
        bytes = _mm512_shuffle_epi8(bytes, _mm512_slli_epi32(order, 24) | splat(0x808080));
    return _mm512_cvtepi32_ps(bytes);
}

static inline byte_vector lesser_bytes(byte_vector a, byte_vector b) {
    return _mm512_min_epu8(a, b);
}

static inline byte_vector positive_bytes(byte_vector bytes) {
    return _mm512_max_epi8(bytes, _mm512_setzero_si512());
}

static inline int32s add_magnitudes(int32s sums, byte_vector bytes) {
    return sums + (int32s)_mm512_sad_epu8(_mm512_abs_epi8(bytes), _mm512_setzero_si512());
}

static inline int16s multiply_fractions(int16s values, int16s fractions) {
    return (int16s)_mm512_mulhrs_epi16((__m512i)values, (__m512i)fractions);
}

static inline int16s add_with_signs(int16s base, int16s terms, int16s signs) {
    return (int16s)_mm512_mask_sub_epi16((__m512i)(base + terms),
                                         _mm512_movepi16_mask((__m512i)signs), (__m512i)base,
                                         (__m512i)terms);
}

static inline uint32s shift_left(uint32s words, uint32_t bits) {
    return (uint32s)_mm512_sllv_epi32((__m512i)words, splat(bits));
}

static inline uint32s larger_words(uint32s a, uint32s b) {
    return (uint32s)_mm512_max_epu32((__m512i)a, (__m512i)b);
}

static inline uint32_t largest_word(uint32s words) {
    return _mm512_reduce_max_epu32((__m512i)words);
}

static inline int32_t sum_of_words(int32s words) {
    return _mm512_reduce_add_epi32((__m512i)words);
}

static inline floats load_first(const float *from, size_t count) {
    return _mm512_maskz_loadu_ps(first_lanes(count), from);
}

static inline floats sum_neighbours(floats a, floats b) {
    return _mm512_shuffle_ps(a, b, 0x88) + _mm512_shuffle_ps(a, b, 0xdd);
}

static inline floats sum_eights(const floats values[4]) {
    floats fours =
        sum_neighbours(sum_neighbours(values[0], values[1]), sum_neighbours(values[2], values[3]));
    return fours + _mm512_shuffle_f32x4(fours, fours, 0xb1);
}
