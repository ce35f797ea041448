/* The steps of a count-sketch that stay scalar. */
#pragma once

#include "variant.h"

/* The second half of a vector count-sketch. Inputs that share a bucket
 * must be added in order, and scatter instructions are no faster. One load fetches two buckets,
 * because loads are the bottleneck. */
static inline void scatter_add(const uint32_t *buckets, const float *values, size_t count,
                               float *sums) {
#pragma GCC unroll 4
    for (size_t i = 0; i < count / 2; i++) {
        uint64_t pair = load_u64(buckets + 2 * i);
        sums[(uint32_t)pair] += values[2 * i];
        sums[pair >> 32] += values[2 * i + 1];
    }
    if (count % 2)
        sums[buckets[count - 1]] += values[count - 1];
}

static inline landing_place landing_of(uint32_t word, uint32_t first, uint32_t buckets) {
    uint32_t slot = reduce_word(word, 2 * buckets);
    return (landing_place){LANDING_UNIT * (first + slot / 2), negate_if(1, slot)};
}

/* One at a time, because gathers are slow on many CPUs. */
static inline void fetch_lane_keys(row_keys lanes, const uint64_t *columns, size_t count,
                                   uint32_t *low, uint32_t *high) {
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        size_t lane = columns[i] % HASH_COLUMNS;
        __asm__("" : "+r"(lane));
        low[i] = lanes.low[lane];
        high[i] = lanes.high[lane];
    }
}

static inline placement place_by_lane(const segment_keys *keys, uint64_t column, row_keys lanes,
                                      size_t lane) {
    column_key key = column_key_at(keys->stream, column / HASH_COLUMNS * keys->segments);
    uint32_t slot = reduce_word(coarse_word(lanes, lane, key), 2 * keys->buckets);
    return 4 * (keys->first + slot / 2) + slot % 2;
}

static inline placement place_in_segment(const segment_keys *keys, uint64_t column) {
    return place_by_lane(keys, column, keys->lanes, column % HASH_COLUMNS);
}
