/* Sums in doubles, in the order that the sketch format fixes. */
#pragma once

#include "variant.h"

static inline double product(double a, double b) {
    return a * b;
}

/* Term i goes to lane i mod NORM_LANES, which fixes the order of additions for every ISA. */
ALWAYS_INLINE void add_terms(double (*term)(double, double), const float *a, const float *b,
                             size_t count, double lanes[restrict NORM_LANES]) {
    for (; count >= NORM_LANES; count -= NORM_LANES, a += NORM_LANES, b += NORM_LANES) {
#pragma GCC unroll 1
        for (size_t lane = 0; lane < NORM_LANES; lane++)
            lanes[lane] += term(a[lane], b[lane]);
    }
    for (size_t lane = 0; lane < count; lane++)
        lanes[lane] += term(a[lane], b[lane]);
}

ALWAYS_INLINE double sum_terms(double (*term)(double, double), const float *a, const float *b,
                               size_t count) {
    double lanes[NORM_LANES] = {0};
    add_terms(term, a, b, count, lanes);
    return sum_lanes(lanes);
}
