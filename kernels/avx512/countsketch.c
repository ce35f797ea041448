#include "generic/countsketch.h"
#include "values.h"

ALWAYS_INLINE void scatter_known(row_keys lanes, column_key key, typed_values x, size_t count,
                                 uint32_t buckets, float *sums) {
    _Alignas(64) uint32_t targets[HASH_COLUMNS];
    _Alignas(64) float values[HASH_COLUMNS];
    for (size_t i = 0; i < count; i += LANES) {
        prefetch_ahead(values_from(x, i).start);
        __m512i slots = reduce_words(coarse_words(lanes, i, key), 2 * buckets);
        __m512i inputs = (__m512i)load_masked_values(x, i, first_lanes(count - i));
        _mm512_store_si512(targets + i, _mm512_srli_epi32(slots, 1));
        _mm512_store_si512(values + i, _mm512_xor_si512(inputs, _mm512_slli_epi32(slots, 31)));
    }
    scatter_add(targets, values, count, sums);
}

static void scatter(row_keys lanes, column_key key, typed_values x, size_t count, uint32_t buckets,
                    float *sums) {
    WITH_KNOWN_TYPE(x, scatter_known(lanes, key, x, count, buckets, sums))
}

/* With the lanes' keys at hand, the compiler's vectors need no gather. */
static void place(const segment_keys *given, const uint64_t *columns, size_t count,
                  placement *restrict places) {
    const segment_keys keys = *given;
    uint32_t low[PLACED_AT_ONCE], high[PLACED_AT_ONCE];
    fetch_lane_keys(keys.lanes, columns, count, low, high);
    for (size_t i = 0; i < count; i++)
        places[i] = place_by_lane(&keys, columns[i], (row_keys){low, high}, i);
}

static void place_run(row_keys lanes, column_key key, size_t count, uint32_t first,
                      uint32_t buckets, landing_place *restrict places) {
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        __m512i slots = reduce_words(coarse_words(lanes, i, key), 2 * buckets);
        __m512i lines =
            _mm512_slli_epi32(_mm512_add_epi32(_mm512_srli_epi32(slots, 1), splat(first)),
                              __builtin_ctz(LANDING_UNIT));
        __m512i signs = _mm512_slli_epi32(slots, 31) | (__m512i)_mm512_set1_ps(1);
        UNROLLED for (size_t half = 0; half < 2; half++)
            _mm512_storeu_si512(places + i + half * LANES / 2, zip(lines, signs, half));
    }
    for (; i < count; i++)
        places[i] = landing_of(coarse_word(lanes, i, key), first, buckets);
}

enum { COLUMNS_AT_ONCE = 8 };

static inline floats load_two(const float *low, const float *high) {
    return _mm512_insertf32x8(_mm512_castps256_ps512(_mm256_loadu_ps(low)), _mm256_loadu_ps(high),
                              1);
}

/* Transposes the square of four floats in each quarter of the registers. */
ALWAYS_INLINE void transpose_fours(floats rows[4]) {
    const floats pairs[4] = {
        _mm512_unpacklo_ps(rows[0], rows[1]), _mm512_unpacklo_ps(rows[2], rows[3]),
        _mm512_unpackhi_ps(rows[0], rows[1]), _mm512_unpackhi_ps(rows[2], rows[3])};
    UNROLLED for (size_t i = 0; i < 4; i += 2) {
        rows[i] = _mm512_shuffle_ps(pairs[i], pairs[i + 1], 0x44);
        rows[i + 1] = _mm512_shuffle_ps(pairs[i], pairs[i + 1], 0xee);
    }
}

ALWAYS_INLINE void load_columns(const float *const rows[LANES], size_t first, floats columns[8]) {
    floats halves[2][4];
    UNROLLED for (size_t half = 0; half < 2; half++, rows += 8) {
        UNROLLED for (size_t i = 0; i < 4; i++) halves[half][i] =
            load_two(rows[i] + first, rows[i + 4] + first);
        transpose_fours(halves[half]);
    }
    UNROLLED for (size_t i = 0; i < 4; i++) {
        columns[i] = _mm512_shuffle_f32x4(halves[0][i], halves[1][i], 0x88);
        columns[i + 4] = _mm512_shuffle_f32x4(halves[0][i], halves[1][i], 0xdd);
    }
}

#include "generic/countsketch_batch.h"

void INSTALL(countsketch)(countsketch_kernels *kernels) {
    kernels->scatter = scatter;
    kernels->place_run = place_run;
    kernels->scatter_batch = scatter_batch;
    kernels->place = place;
}
