#pragma once

#include "variant.h"

/* The second half of a vector count-sketch. It is scalar on every ISA: inputs that share a bucket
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
