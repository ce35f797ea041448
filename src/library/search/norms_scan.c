/* Ranking sign bits by a measure that also takes the rows' lengths. */
#include "search/distances.h"

static void begin_signs_with_norms(code_block *block) {
    const buffer *norms = &block->search->base->sections[SECTION_SQUARED_NORMS];
    ssk_begin_distance_block(block);
    block->search->kernels->vectors.bound_values((const double *)norms->data + block->first,
                                                 block->count, block->lengths);
    for (size_t end = 0; end < 2; end++)
        block->lengths[end] = sqrt(block->lengths[end]);
}

/* Whether a row of the block at this Hamming distance could beat the key, at the length that suits
 * it best. */
static bool could_enter(const code_block *block, double query_length, size_t distance, double key) {
    double along = block->search->cosines[distance] * query_length;
    const double *lengths = block->lengths;
    double margin = 1e-12 * lengths[1] * query_length;
    if (block->search->measure == SSK_INNER_PRODUCT)
        return !(-along * lengths[along > 0] > key + margin);
    double length = clamp(along, lengths[0], lengths[1]),
           squares = query_length * query_length + length * length;
    return !(squares * (1 - 1e-12) - 2 * along * length > key * key);
}

/* The least Hamming distance that cannot. */
static int32_t first_excluded(const code_block *block, double query_length, size_t low,
                              double key) {
    for (size_t high = block->search->base->options.size + 1; low < high;) {
        size_t middle = low + (high - low) / 2;
        bool enters = could_enter(block, query_length, middle, key);
        low = enters ? middle + 1 : low;
        high = enters ? high : middle;
    }
    return (int32_t)low;
}

static void offer_run(code_block *block, size_t query, distance_run run, int32_t bound) {
    const search *search = block->search;
    double squared_query = squared_norm_at(search->queries, query);
    for (size_t i = 0; (i = next_below(block->distances, i, run.count, bound)) < run.count; i++) {
        size_t row = block->first + run.first + i;
        double squared_row = squared_norm_at(search->base, row);
        double inner = search->cosines[block->distances[i]] * sqrt(squared_query * squared_row);
        collect_value(&block->best, query, row,
                      geometry_of(search->measure, inner, squared_query, squared_row));
    }
}

/* Finding the bound takes a search, so it is put off if the source has no use for it. */
static void offer_signs_with_norms(code_block *block, size_t query) {
    double length = sqrt(squared_norm_at(block->search->queries, query));
    double key = key_bound(&block->best, query);
    int32_t bound =
        block->search->source->uses_bound ? first_excluded(block, length, 0, key) : INT32_MAX;
    for (distance_run run = {0}; advance_run(block, query, bound, &run);) {
        if (bound == INT32_MAX || key_bound(&block->best, query) < key) {
            if (!could_enter(block, length, run.least, key = key_bound(&block->best, query)))
                continue;
            bound = first_excluded(block, length, run.least, key);
        }
        offer_run(block, query, run, bound);
    }
}

const scanner *ssk_scan_signs_with_norms(search *search, pool *pool) {
    static const scanner with_norms = {ssk_begin_distance_tile, begin_signs_with_norms,
                                       offer_signs_with_norms, NULL};
    ssk_plan_distances(search);
    ssk_tabulate_cosines(search, pool);
    return &with_norms;
}
