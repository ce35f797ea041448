/* Ranking by the unequal entries of bits or hashes. */
#include "search/distances.h"

void ssk_find_zero_rows(code_block *block) {
    const search *search = block->search;
    block->zero_row_count = 0;
    for (size_t i = 0; search->base->may_have_zero_rows && i < block->count; i++)
        if (is_zero_row(search, search->base, block->first + i))
            block->zero_rows[block->zero_row_count++] = (uint16_t)i;
}

static void begin_block(code_block *block) {
    ssk_begin_distance_block(block);
    ssk_find_zero_rows(block);
}

/* A zero row is as far from another row as an unrelated one would be, except that two empty sets
 * are equal. */
static void offer_with_zero(const code_block *block, size_t query, size_t row, bool both_zero) {
    const search *search = block->search;
    double unrelated = (double)search->base->options.size * (1 - chance_agreement(search->base));
    collect(&block->best, query, row, both_zero && is_jaccard(search->measure) ? 0 : unrelated);
}

/* The bound drops a row that ties with the worst so far, which is right only while the rows ascend.
 * So the zero rows come last. */
void ssk_offer_distances(code_block *block, size_t query) {
    const search *search = block->search;
    if (is_zero_row(search, search->queries, query)) {
        for (size_t row = block->first; row < block->first + block->count; row++)
            offer_with_zero(block, query, row,
                            search->base->may_have_zero_rows &&
                                is_zero_row(search, search->base, row));
        return;
    }
    /* A copy stays in registers while the heap is written. */
    const collector own = block->best, *best = &own;
    int32_t bound = distance_bound(best, query);
    for (distance_run run = {0}; advance_run(block, query, bound, &run);)
        for (size_t i = 0; (int32_t)run.least < bound &&
                           (i = next_below(block->distances, i, run.count, bound)) < run.count;
             i++) {
            size_t row = block->first + run.first + i;
            if (!admits(best, row) ||
                (block->zero_row_count && is_zero_row(search, search->base, row)))
                continue;
            collect(best, query, row, block->distances[i]);
            bound = distance_bound(best, query);
        }
    for (size_t i = 0; i < block->zero_row_count; i++)
        offer_with_zero(block, query, block->first + block->zero_rows[i], false);
}

const scanner *ssk_scan_by_distance(search *search, pool *pool) {
    static const scanner by_distance = {ssk_begin_distance_tile, begin_block, ssk_offer_distances,
                                        NULL};
    ssk_plan_distances(search);
    const scanner *join = ssk_scan_by_join(search, pool);
    return join ? join : &by_distance;
}
