#include "lanes.h"

enum { STRIPS = 4, HASHED_AT_ONCE = 128 };

static void lower_minima(row_keys keys, size_t hashes, const uint32_t *elements, size_t count,
                         uint32_t *minima) {
    for (size_t first = 0; first < hashes; first += STRIPS * LANES) {
        __m256i multiplier[STRIPS], offset[STRIPS], least[STRIPS];
        UNROLLED for (size_t s = 0; s < STRIPS; s++) {
            size_t at = first + s * LANES;
            multiplier[s] = _mm256_or_si256(load(keys.low + at), splat(1));
            offset[s] = load(keys.high + at);
            least[s] = load(minima + at);
        }
        for (size_t i = 0; i < count; i++) {
            UNROLLED for (size_t s = 0; s < STRIPS; s++) {
                __m256i product = _mm256_mullo_epi32(multiplier[s], splat(elements[i]));
                least[s] = _mm256_min_epu32(least[s], _mm256_add_epi32(product, offset[s]));
            }
        }
        UNROLLED for (size_t s = 0; s < STRIPS; s++) store(minima + first + s * LANES, least[s]);
    }
}

static void hash_elements(uint64_t stream, const uint64_t *elements, size_t count, uint32_t *low,
                          uint32_t *high) {
    size_t i = 0;
    for (size_t run; (run = min_size(count - i, HASHED_AT_ONCE) / LANES * LANES);) {
        _Alignas(32) uint64_t keys[HASHED_AT_ONCE];
        hash_all(stream, 1, 0, elements + i, run, keys);
        for (size_t k = 0; k < run; k += LANES, i += LANES) {
            prefetch_ahead(elements + i);
            store(low + i, load_halves(keys + k, false));
            store(high + i, load_halves(keys + k, true));
        }
    }
    for (; i < count; i++) {
        uint64_t key = stream_key(stream, elements[i]);
        low[i] = (uint32_t)key;
        high[i] = (uint32_t)(key >> 32);
    }
}

/* As bits, all the bins fit one register. */
static void mark_open(const uint32_t *words, size_t count, uint32_t bins,
                      const uint8_t taken[MARKED_BINS], uint8_t *open) {
    uint32_t parts[LANES];
    UNROLLED for (size_t i = 0; i < LANES; i++) parts[i] =
        ~(uint32_t)_mm256_movemask_epi8(load(taken + 32 * i));
    __m256i free_bins = load(parts);
    for (size_t i = 0; i < count; i += LANES) {
        __m256i picked = reduce_words(load(words + i), bins);
        __m256i bits = _mm256_permutevar8x32_epi32(free_bins, _mm256_srli_epi32(picked, 5));
        bits = _mm256_sllv_epi32(bits, _mm256_andnot_si256(picked, splat(31)));
        open[i / 8] = (uint8_t)_mm256_movemask_ps(_mm256_castsi256_ps(bits));
    }
}

void INSTALL(minhash)(minhash_kernels *kernels) {
    kernels->hash_elements = hash_elements;
    kernels->lower_minima = lower_minima;
    kernels->mark_open = mark_open;
}
