/* A word of a plane is a mask for 64 bytes. */
#include "generic/rabitq_levels.h"
#include "lanes.h"

static inline __m256i places_of(const int16_t *fixed, uint16_t multiplier) {
    __m512i places = _mm512_mulhi_epu16(_mm512_abs_epi16(_mm512_loadu_si512(fixed)),
                                        _mm512_set1_epi16((short)multiplier));
    return _mm512_cvtepi16_epi8(_mm512_min_epu16(places, _mm512_set1_epi16(LEVEL_RANGE - 1)));
}

static void write_planes(const int16_t *fixed, size_t bytes, uint16_t multiplier, size_t planes,
                         uint8_t *restrict magnitudes) {
    for (size_t at = 0; at + WORD_BYTES <= bytes; at += WORD_BYTES) {
        __m512i places =
            _mm512_inserti64x4(_mm512_castsi256_si512(places_of(fixed + 8 * at, multiplier)),
                               places_of(fixed + 8 * at + 32, multiplier), 1);
        for (size_t plane = planes; plane-- > 0; places = _mm512_add_epi8(places, places)) {
            uint64_t word = _mm512_movepi8_mask(places);
            memcpy(magnitudes + plane * bytes + at, &word, sizeof word);
        }
    }
    write_last_bytes(fixed, bytes, multiplier, planes, magnitudes);
}

static int32_t product(const int16_t *query, const level_code *given, size_t bytes) {
    const level_code code = *given;
    const __m512i minus_one = _mm512_set1_epi8(-1);
    __m512i sums = _mm512_setzero_si512();
    for (size_t at = 0; at + WORD_BYTES <= bytes; at += WORD_BYTES) {
        __m512i negative = minus_one, weight = minus_one;
        for (size_t plane = 0; plane < code.planes; plane++) {
            __mmask64 bits = load_u64(code.magnitudes + plane * code.stride + at);
            negative = _mm512_mask_add_epi8(negative, bits, negative, weight);
            weight = _mm512_add_epi8(weight, weight);
        }
        __m512i levels =
            _mm512_mask_sub_epi8(negative, load_u64(code.signs + at), minus_one, negative);
        const __m256i halves[2] = {_mm512_castsi512_si256(levels),
                                   _mm512_extracti64x4_epi64(levels, 1)};
        UNROLLED for (size_t half = 0; half < 2; half++) sums = _mm512_add_epi32(
            sums, _mm512_madd_epi16(_mm512_cvtepi8_epi16(halves[half]),
                                    _mm512_loadu_si512(query + 8 * at + 32 * half)));
    }
    return _mm512_reduce_add_epi32(sums) + product_of_last_bytes(query, given, bytes);
}

void INSTALL(rabitq_levels)(rabitq_levels_kernels *kernels) {
    kernels->write_planes = write_planes;
    kernels->product = product;
}
