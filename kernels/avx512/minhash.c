#include "lanes.h"

enum { STRIPS = 4 };

static void lower_minima(row_keys keys, size_t hashes, const uint32_t *elements, size_t count,
                         uint32_t *minima) {
    for (size_t first = 0; first < hashes; first += STRIPS * LANES) {
        __m512i multiplier[STRIPS], offset[STRIPS], least[STRIPS];
        UNROLLED for (size_t s = 0; s < STRIPS; s++) {
            size_t at = first + s * LANES;
            multiplier[s] = _mm512_or_si512(_mm512_loadu_si512(keys.low + at), splat(1));
            offset[s] = _mm512_loadu_si512(keys.high + at);
            least[s] = _mm512_loadu_si512(minima + at);
        }
        for (size_t i = 0; i < count; i++) {
            UNROLLED for (size_t s = 0; s < STRIPS; s++) {
                __m512i product = _mm512_mullo_epi32(multiplier[s], splat(elements[i]));
                least[s] = _mm512_min_epu32(least[s], _mm512_add_epi32(product, offset[s]));
            }
        }
        UNROLLED for (size_t s = 0; s < STRIPS; s++)
            _mm512_storeu_si512(minima + first + s * LANES, least[s]);
    }
}

/* As bits, all the bins fit one register. */
static void mark_open(const uint32_t *words, size_t count, uint32_t bins,
                      const uint8_t taken[MARKED_BINS], uint8_t *open) {
    uint64_t parts[LANES / 2] = {0};
    UNROLLED for (size_t i = 0; i < MARKED_BINS / 64; i++) parts[i] =
        ~_mm512_movepi8_mask(_mm512_loadu_si512(taken + 64 * i));
    __m512i free_bins = _mm512_loadu_si512(parts);
    for (size_t i = 0; i < count; i += LANES) {
        __m512i picked = reduce_words(_mm512_loadu_si512(words + i), bins);
        __m512i bits = _mm512_permutexvar_epi32(_mm512_srli_epi32(picked, 5), free_bins);
        __mmask16 marks = _mm512_test_epi32_mask(_mm512_rorv_epi32(bits, picked), splat(1));
        memcpy(open + i / 8, &marks, sizeof marks);
    }
}

void INSTALL(minhash)(minhash_kernels *kernels) {
    kernels->lower_minima = lower_minima;
    kernels->mark_open = mark_open;
}
