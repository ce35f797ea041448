/* Ranking binary vectors by a measure that also takes their numbers of ones, such as Tanimoto's. */
#include "search/distances.h"

/* As a share of the size, this is far more than rounding loses. */
#define MARGIN 1e-9

static void begin_block(code_block *block) {
    const double *ones = block->search->base->sections[SECTION_SQUARED_NORMS].data;
    ssk_begin_distance_block(block);
    block->search->kernels->vectors.bound_values(ones + block->first, block->count, block->lengths);
}

/* The greatest Hamming distance at which a row with so many ones is as near as the key. */
static double reach_of(ssk_measure measure, double key, double query_ones, double ones) {
    double both = query_ones + ones;
    switch (measure) {
    case SSK_JACCARD:
        return both * (1 + key) / (1 - key);
    case SSK_INNER_PRODUCT:
        return both + 2 * key;
    case SSK_CONTAINMENT:
        return both + 2 * key * query_ones;
    case SSK_EUCLIDEAN:
        return key * key;
    default:
        return both - 2 * fmax(measure == SSK_ANGLE ? cos(key) : -key, 0) * sqrt(query_ones * ones);
    }
}

/* No row of the block can enter whose distance is above `offset + slope * ones`. */
typedef struct {
    double offset, slope;
    int32_t bound; /* nor one whose distance is not below this */
} reach_line;

/* The reach is straight or convex in the ones, so the line between its ends is never below it. */
static reach_line line_for(const code_block *block, size_t query) {
    const search *search = block->search;
    double key = key_bound(&block->best, query), ends[2];
    if (isinf(key))
        return (reach_line){INFINITY, 0, INT32_MAX};
    const double *ones = block->lengths;
    double margin = MARGIN * (double)search->base->options.size;
    for (size_t end = 0; end < 2; end++)
        ends[end] =
            reach_of(search->measure, key, squared_norm_at(search->queries, query), ones[end]) +
            margin;
    double slope = (ends[1] - ends[0]) / (ones[1] - ones[0]);
    return (reach_line){ends[0] - slope * ones[0], slope,
                        (int32_t)fmax(fmin(fmax(ends[0], ends[1]) + 1, INT32_MAX), 0)};
}

static void offer_rows(code_block *block, size_t query) {
    const search *search = block->search;
    reach_line line = line_for(block, query);
    for (distance_run run = {0}; advance_run(block, query, line.bound, &run);) {
        size_t first = block->first + run.first;
        const double *ones =
            (const double *)search->base->sections[SECTION_SQUARED_NORMS].data + first;
        double key = key_bound(&block->best, query);
        for (size_t i = 0; (int32_t)run.least < line.bound && i < run.count; i++) {
            double distance = (int32_t)block->distances[i];
            /* A damaged file's counts can make this NaN, and the heap must fill even then. */
            if (!(distance > line.offset + line.slope * ones[i]))
                collect_value(&block->best, query, first + i,
                              measure_of_bits(search->measure, distance,
                                              squared_norm_at(search->queries, query), ones[i]));
        }
        if (key_bound(&block->best, query) < key)
            line = line_for(block, query);
    }
}

const scanner *ssk_scan_bits(search *search, pool *pool) {
    static const scanner of_bits = {ssk_begin_distance_tile, begin_block, offer_rows, NULL};
    (void)pool;
    ssk_plan_distances(search);
    return &of_bits;
}
