#include "generic/rabitq_levels.h"
#include "lanes.h"

static inline __m256i places_of(const int16_t *fixed, uint16_t multiplier) {
    return _mm256_mulhi_epu16(_mm256_abs_epi16(load(fixed)), _mm256_set1_epi16((short)multiplier));
}

/* Packing saturates, which keeps the places within their range. */
static void write_planes(const int16_t *fixed, size_t bytes, uint16_t multiplier, size_t planes,
                         uint8_t *restrict magnitudes) {
    for (size_t at = 0; at < bytes - bytes % WORD_BYTES; at += 4) {
        __m256i places = in_order(_mm256_packus_epi16(places_of(fixed + 8 * at, multiplier),
                                                      places_of(fixed + 8 * at + 16, multiplier)));
        for (size_t plane = planes; plane-- > 0; places = _mm256_add_epi8(places, places)) {
            int bits = _mm256_movemask_epi8(places);
            memcpy(magnitudes + plane * bytes + at, &bits, sizeof bits);
        }
    }
    write_last_bytes(fixed, bytes, multiplier, planes, magnitudes);
}

/* Byte i becomes -1 where bit i of one half of the word is 0. */
static inline __m256i clear_bits(__m256i word, size_t half) {
    const __m256i sources =
        _mm256_setr_epi64x(0, 0x0101010101010101, 0x0202020202020202, 0x0303030303030303);
    __m256i bytes =
        _mm256_shuffle_epi8(word, _mm256_add_epi8(sources, _mm256_set1_epi8((char)(4 * half))));
    return _mm256_cmpeq_epi8(bytes & splat_wide(0x8040201008040201), _mm256_setzero_si256());
}

/* Starting from 1, the planes leave the magnitudes plus 1. */
static int32_t product(const int16_t *query, const level_code *given, size_t bytes) {
    const level_code code = *given;
    const __m256i one = _mm256_set1_epi8(1);
    __m256i sums = _mm256_setzero_si256();
    for (size_t at = 0; at + WORD_BYTES <= bytes; at += WORD_BYTES) {
        __m256i counts[2] = {one, one};
        for (size_t plane = code.planes; plane-- > 0;) {
            __m256i word = splat_wide(load_u64(code.magnitudes + plane * code.stride + at));
            UNROLLED for (size_t half = 0; half < 2; half++) counts[half] = _mm256_add_epi8(
                _mm256_add_epi8(counts[half], counts[half]), clear_bits(word, half));
        }
        __m256i signs = splat_wide(load_u64(code.signs + at));
        UNROLLED for (size_t half = 0; half < 2; half++) {
            __m256i levels = _mm256_sub_epi8(counts[half], one) ^ clear_bits(signs, half);
            const __m128i parts[2] = {_mm256_castsi256_si128(levels),
                                      _mm256_extracti128_si256(levels, 1)};
            UNROLLED for (size_t part = 0; part < 2; part++) sums = _mm256_add_epi32(
                sums, _mm256_madd_epi16(_mm256_cvtepi8_epi16(parts[part]),
                                        load(query + 8 * at + 32 * half + 16 * part)));
        }
    }
    return (int32_t)sum_of_lanes(sums) + product_of_last_bytes(query, given, bytes);
}

void INSTALL(rabitq_levels)(rabitq_levels_kernels *kernels) {
    kernels->write_planes = write_planes;
    kernels->product = product;
}
