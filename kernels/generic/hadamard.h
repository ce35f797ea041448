/* The passes of a vector Hadamard transform. The file that includes this supplies LANES, the type
 * `floats`, `load_floats`, `store_floats`, `fused_difference`, and `within_lanes` for the first
 * stages.
 */
#pragma once

#include "variant.h"

enum { MAX_RADIX = 16 };

/* All the stages between `count` registers. */
ALWAYS_INLINE void butterflies(floats *held, size_t count, bool fused) {
    UNROLLED for (size_t stage = 0; stage < 4; stage++) {
        UNROLLED for (size_t i = 0; i < MAX_RADIX; i++) {
            size_t partner = i | (size_t)1 << stage;
            if (partner == i || partner >= count)
                continue;
            floats sum = held[i] + held[partner];
            if (fused)
                held[partner] = fused_difference(held[i], held[partner]);
            else
                held[partner] = held[i] - held[partner];
            held[i] = sum;
        }
    }
}

static inline void first_pass(float *values, const float *factors, size_t count,
                              uintptr_t upcoming) {
    enum { HELD = MIN_TRANSFORM / LANES };
    for (size_t start = 0; start < count; start += MIN_TRANSFORM) {
        floats held[MAX_RADIX];
        prefetch_address(upcoming + start);
        UNROLLED for (size_t i = 0; i < HELD; i++) held[i] =
            load_floats(values + start + i * LANES) * load_floats(factors + start + i * LANES);
        UNROLLED for (size_t stride = 1; stride < LANES; stride *= 2) {
            UNROLLED for (size_t i = 0; i < HELD; i++) held[i] = within_lanes(held[i], stride);
        }
        butterflies(held, HELD, false);
        UNROLLED for (size_t i = 0; i < HELD; i++)
            store_floats(values + start + i * LANES, held[i]);
    }
}

ALWAYS_INLINE void later_pass(float *values, size_t count, size_t stride, size_t radix) {
    for (float *run = values; run < values + count; run += radix * stride)
        for (float *at = run; at < run + stride; at += LANES) {
            floats held[MAX_RADIX];
            UNROLLED for (size_t i = 0; i < radix; i++) held[i] = load_floats(at + i * stride);
            butterflies(held, radix, true);
            UNROLLED for (size_t i = 0; i < radix; i++) store_floats(at + i * stride, held[i]);
        }
}

/* Sixteen lines that lie a page or more apart would not fit the ways of the L1 cache. */
static void transform(float *values, const float *factors, size_t count, uintptr_t upcoming) {
    size_t stride = MIN_TRANSFORM;
    first_pass(values, factors, count, upcoming);
    if (MAX_RADIX * stride <= count) {
        later_pass(values, count, MIN_TRANSFORM, MAX_RADIX);
        stride *= MAX_RADIX;
    }
    for (; 8 * stride <= count; stride *= 8)
        later_pass(values, count, stride, 8);
    if (4 * stride == count)
        later_pass(values, count, stride, 4);
    else if (2 * stride == count)
        later_pass(values, count, stride, 2);
}
