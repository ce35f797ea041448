/* Sums and bounds over vectors of floats. The compiler vectorises them well. */
#pragma once

#include "base/bytes.h"

enum {
    NORM_LANES = 16, /* partial sums in a norm or an inner product */
    /* Squared norms are summed in spans of this many columns, which threads can share. */
    NORM_SPAN = 4096,
};

/* The lanes of `dot` are added in this order. */
static inline double sum_lanes(const double lanes[NORM_LANES]) {
    double pairs[4];
    for (size_t i = 0; i < 4; i++)
        pairs[i] = (lanes[i] + lanes[i + 8]) + (lanes[i + 4] + lanes[i + 12]);
    return (pairs[0] + pairs[2]) + (pairs[1] + pairs[3]);
}

typedef struct {
    double (*dot)(const float *a, const float *b, size_t count);
    /* Does a part of that: it adds product i to lanes[i % NORM_LANES]. */
    void (*add_products)(const float *a, const float *b, size_t count, double lanes[NORM_LANES]);
    double (*squared_distance)(const float *a, const float *b, size_t count);
    double (*absolute_sum)(const float *values, size_t count);
    /* values[i] = totals[i] * factor, but never -0. Returns whether they are all finite. */
    bool (*scale)(const float *totals, size_t count, float factor, float *values);
    /* Adds the sums to the totals, and clears them. */
    void (*move_sums)(float *sums, size_t count, float *totals);
    /* Writes bounds on values that are not negative. The least value is at least ends[0], and the
     * greatest is below ends[1]. */
    void (*bound_values)(const double *values, size_t count, double ends[2]);
    /* Writes each row's inner product with the query and with itself, summed in floats. */
    void (*rough_products)(const float *query, const float *rows, size_t count, size_t size,
                           float *products, float *squares);
    /* Says whether products[i] * factor + offset fails to be below bounds[i] for any i. */
    bool (*any_reaches)(const float *products, const float *bounds, size_t count, float factor,
                        float offset);
} vectors_kernels;
