#include "generic/countsketch.h"
#include "lanes.h"

static inline void assign(__m256i words, __m256i inputs, uint32_t buckets, uint32_t *targets,
                          float *values) {
    __m256i slots = reduce_words(words, 2 * buckets);
    store(targets, _mm256_srli_epi32(slots, 1));
    store(values, _mm256_xor_si256(inputs, _mm256_slli_epi32(slots, 31)));
}

static void scatter(row_keys lanes, column_key key, const float *x, size_t count, uint32_t buckets,
                    float *sums) {
    _Alignas(32) uint32_t targets[HASH_COLUMNS];
    _Alignas(32) float values[HASH_COLUMNS];
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        prefetch_ahead(x + i);
        assign(coarse_words(lanes, i, key), load(x + i), buckets, targets + i, values + i);
    }
    if (i < count)
        assign(coarse_words(lanes, i, key), load_partial(x + i, count - i), buckets, targets + i,
               values + i);
    scatter_add(targets, values, count, sums);
}

static inline __m256i load_halves(const uint64_t *values, bool high) {
    return in_order(halves_of(load(values), load(values + 4), high));
}

static void place(const segment_keys *given, const uint64_t *columns, size_t count,
                  placement *restrict places) {
    const segment_keys keys = *given;
    _Alignas(32) uint64_t hashed[PLACED_AT_ONCE];
    _Alignas(32) uint32_t low[PLACED_AT_ONCE], high[PLACED_AT_ONCE];
    size_t whole = count / LANES * LANES;
    fetch_lane_keys(keys.lanes, columns, whole, low, high);
    hash_all(keys.stream, keys.segments, __builtin_ctz(HASH_COLUMNS), columns, whole, hashed);
    for (size_t i = 0; i < whole; i += LANES) {
        __m256i words = _mm256_mullo_epi32(load(low + i) ^ load_halves(hashed + i, false),
                                           load_halves(hashed + i, true) | splat(1));
        words = _mm256_mullo_epi32(words ^ _mm256_srli_epi32(words, 16) ^ load(high + i),
                                   splat(WORD_MULTIPLIER));
        __m256i slots = reduce_words(words, 2 * keys.buckets), signs = slots & splat(1);
        store(places + i, _mm256_add_epi32(_mm256_sub_epi32(_mm256_add_epi32(slots, slots), signs),
                                           splat(4 * keys.first)));
    }
    for (size_t i = whole; i < count; i++)
        places[i] = place_in_segment(&keys, columns[i]);
}

void INSTALL(countsketch)(countsketch_kernels *kernels) {
    kernels->scatter = scatter;
    kernels->place = place;
}
