#include "generic/countsketch.h"
#include "values.h"

static inline void assign(__m256i words, __m256i inputs, uint32_t buckets, uint32_t *targets,
                          float *values) {
    __m256i slots = reduce_words(words, 2 * buckets);
    store(targets, _mm256_srli_epi32(slots, 1));
    store(values, _mm256_xor_si256(inputs, _mm256_slli_epi32(slots, 31)));
}

ALWAYS_INLINE void scatter_known(row_keys lanes, column_key key, typed_values x, size_t count,
                                 uint32_t buckets, float *sums) {
    _Alignas(32) uint32_t targets[HASH_COLUMNS];
    _Alignas(32) float values[HASH_COLUMNS];
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        prefetch_ahead(values_from(x, i).start);
        assign(coarse_words(lanes, i, key), (__m256i)load_values(x, i), buckets, targets + i,
               values + i);
    }
    if (i < count) {
        floats last = {0};
        for (size_t lane = 0; lane < count - i; lane++)
            last[lane] = read_value(x, i + lane);
        assign(coarse_words(lanes, i, key), (__m256i)last, buckets, targets + i, values + i);
    }
    scatter_add(targets, values, count, sums);
}

static void scatter(row_keys lanes, column_key key, typed_values x, size_t count, uint32_t buckets,
                    float *sums) {
    WITH_KNOWN_TYPE(x, scatter_known(lanes, key, x, count, buckets, sums))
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

static void place_run(row_keys lanes, column_key key, size_t count, uint32_t first,
                      uint32_t buckets, landing_place *restrict places) {
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        __m256i slots = reduce_words(coarse_words(lanes, i, key), 2 * buckets);
        __m256i lines =
            in_order(_mm256_slli_epi32(_mm256_add_epi32(_mm256_srli_epi32(slots, 1), splat(first)),
                                       __builtin_ctz(LANDING_UNIT)));
        __m256i signs = in_order(_mm256_slli_epi32(slots, 31) | (__m256i)_mm256_set1_ps(1));
        store(places + i, _mm256_unpacklo_epi32(lines, signs));
        store(places + i + LANES / 2, _mm256_unpackhi_epi32(lines, signs));
    }
    for (; i < count; i++)
        places[i] = landing_of(coarse_word(lanes, i, key), first, buckets);
}

enum { COLUMNS_AT_ONCE = 8 };

/* Loads are the limit, so whole vectors are loaded, and then shuffled across their halves. */
ALWAYS_INLINE void load_columns(const float *const rows[LANES], size_t first, floats columns[8]) {
    floats whole[LANES];
    UNROLLED for (size_t i = 0; i < LANES; i++) whole[i] = load_floats(rows[i] + first);
    transpose_fours(whole);
    transpose_fours(whole + 4);
    UNROLLED for (size_t i = 0; i < 4; i++) {
        columns[i] = _mm256_insertf128_ps(whole[i], _mm256_castps256_ps128(whole[i + 4]), 1);
        columns[i + 4] = _mm256_permute2f128_ps(whole[i], whole[i + 4], 0x31);
    }
}

#include "generic/countsketch_batch.h"

void INSTALL(countsketch)(countsketch_kernels *kernels) {
    kernels->scatter = scatter;
    kernels->place_run = place_run;
    kernels->scatter_batch = scatter_batch;
    kernels->place = place;
}
