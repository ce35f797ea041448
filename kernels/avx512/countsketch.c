#include "generic/countsketch.h"
#include "lanes.h"

static void scatter(row_keys lanes, column_key key, const float *x, size_t count, uint32_t buckets,
                    float *sums) {
    _Alignas(64) uint32_t targets[HASH_COLUMNS];
    _Alignas(64) float values[HASH_COLUMNS];
    for (size_t i = 0; i < count; i += LANES) {
        prefetch_ahead(x + i);
        __m512i slots = reduce_words(coarse_words(lanes, i, key), 2 * buckets);
        __m512i inputs = _mm512_maskz_loadu_epi32(first_lanes(count - i), x + i);
        _mm512_store_si512(targets + i, _mm512_srli_epi32(slots, 1));
        _mm512_store_si512(values + i, _mm512_xor_si512(inputs, _mm512_slli_epi32(slots, 31)));
    }
    scatter_add(targets, values, count, sums);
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

void INSTALL(countsketch)(countsketch_kernels *kernels) {
    kernels->scatter = scatter;
    kernels->place = place;
}
