/* What the integer kernels need of AVX2. generic/integers.h says what each operation does. */
#pragma once

#include "bytes.h"
#include "generic/integers.h"

static inline byte_vector pair_int16s(byte_vector a, byte_vector b, bool high) {
    return high ? _mm256_blend_epi16(_mm256_srli_epi32(a, 16), b, 0xaa)
                : _mm256_blend_epi16(a, _mm256_slli_epi32(b, 16), 0xaa);
}

static inline byte_vector pair_bytes(byte_vector a, byte_vector b, bool high) {
    uint16s first = (uint16s)a, second = (uint16s)b;
    return (byte_vector)(high ? first >> 8 | (second & 0xff00) : (first & 0x00ff) | second << 8);
}

static inline byte_vector repeat_eights(byte_vector bytes, bool high) {
    return high ? _mm256_permute4x64_epi64(bytes, 0xfa) : _mm256_permute4x64_epi64(bytes, 0x50);
}

static inline byte_vector low_bytes(const floats values[4]) {
    __m256i words[4];
    UNROLLED for (size_t i = 0; i < 4; i++) words[i] = (__m256i)values[i] & splat(255);
    return _mm256_permutevar8x32_epi32(_mm256_packus_epi16(_mm256_packus_epi32(words[0], words[1]),
                                                           _mm256_packus_epi32(words[2], words[3])),
                                       _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
}

/* Only the middle bytes need a shuffle to reach the top of their lanes, with zeros below. */
static inline floats entries_in(byte_vector bytes, size_t byte) {
    __m256i order = _mm256_setr_epi32(0, 4, 8, 12, 0, 4, 8, 12) | splat((uint32_t)byte);
    if (byte == 0 || byte == 3)
        bytes = byte ? _mm256_and_si256(bytes, splat(0xff000000)) : _mm256_slli_epi32(bytes, 24);
    else
        bytes = _mm256_shuffle_epi8(bytes, _mm256_slli_epi32(order, 24) | splat(0x808080));
    return _mm256_cvtepi32_ps(bytes);
}

static inline byte_vector lesser_bytes(byte_vector a, byte_vector b) {
    return _mm256_min_epu8(a, b);
}

static inline byte_vector positive_bytes(byte_vector bytes) {
    return _mm256_max_epi8(bytes, _mm256_setzero_si256());
}

static inline int32s add_magnitudes(int32s sums, byte_vector bytes) {
    return sums + (int32s)_mm256_sad_epu8(_mm256_abs_epi8(bytes), _mm256_setzero_si256());
}

static inline int16s multiply_fractions(int16s values, int16s fractions) {
    return (int16s)_mm256_mulhrs_epi16((__m256i)values, (__m256i)fractions);
}

/* The instruction would clear a term whose sign is zero. */
static inline int16s add_with_signs(int16s base, int16s terms, int16s signs) {
    return base + (int16s)_mm256_sign_epi16((__m256i)terms, (__m256i)(signs | 1));
}

static inline uint32s shift_left(uint32s words, uint32_t bits) {
    return (uint32s)_mm256_sllv_epi32((__m256i)words, splat(bits));
}

static inline uint32s larger_words(uint32s a, uint32s b) {
    return (uint32s)_mm256_max_epu32((__m256i)a, (__m256i)b);
}

static inline uint32_t largest_word(uint32s words) {
    return ~least_of_lanes((__m256i)~words);
}

static inline int32_t sum_of_words(int32s words) {
    return (int32_t)sum_of_lanes((__m256i)words);
}

/* Loads of single floats, since a copy through memory would stall. */
static inline floats load_first(const float *from, size_t count) {
    const float *rest = from + (count & 4);
    __m128 last = _mm_setr_ps(count % 4 > 0 ? rest[0] : 0, count % 4 > 1 ? rest[1] : 0,
                              count % 4 > 2 ? rest[2] : 0, 0);
    return count & 4 ? _mm256_set_m128(last, _mm_loadu_ps(from)) : _mm256_zextps128_ps256(last);
}

static inline floats sum_neighbours(floats a, floats b) {
    return _mm256_shuffle_ps(a, b, 0x88) + _mm256_shuffle_ps(a, b, 0xdd);
}

static inline floats sum_eights(const floats values[4]) {
    floats fours =
        sum_neighbours(sum_neighbours(values[0], values[1]), sum_neighbours(values[2], values[3]));
    return fours + _mm256_permute2f128_ps(fours, fours, 1);
}
