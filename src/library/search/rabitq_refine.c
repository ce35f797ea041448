#include "search/rabitq_refine.h"

static void refine(const code_block *block, const waiting_pair *pair) {
    const search *search = block->search;
    const collector *best = &block->best;
    const bounded_query *bounded = &pair->query->bounded;
    const rabitq_factors *query = &bounded->query->factors,
                         *row = factors_at(search->base, pair->row);
    const fixed_query *fixed = fixed_part(bounded->query, &search->base->options);
    double product = possible_product(
        query, row,
        ssk_refined_product(search->kernels, fixed, search->whole, true_row(best, pair->row)));
    double value = rabitq_value(query, row, product, search->measure);
    if (nearness_key(search->measure, value) > key_bound(best, pair->query->index))
        return;
    double most = largest_product(search, bounded, row, pair->sum);
    collect_value(best, pair->query->index, pair->row,
                  product < most ? value : rabitq_value(query, row, most, search->measure));
}

static void fetch(const void *start, size_t bytes) {
    for (uintptr_t line = (uintptr_t)start / 64 * 64; line < (uintptr_t)start + bytes; line += 64)
        prefetch_address(line);
}

/* A prepared scan has not read the row's code and factors either. */
static void refine_soon(const code_block *block, waiting_pairs *waiting, waiting_pair pair) {
    const ssk_sketches *whole = block->search->whole;
    size_t row = true_row(&block->best, pair.row);
    fetch(refinement_at(whole, row), whole->refinement_bytes);
    fetch(code_at(whole, row), whole->code_bytes);
    fetch(factors_at(block->search->base, pair.row), sizeof(rabitq_factors));
    waiting_pair *oldest = &waiting->pairs[waiting->count % WAITING_PAIRS];
    if (waiting->count++ >= WAITING_PAIRS)
        refine(block, oldest);
    *oldest = pair;
}

/* Drops those that the bound has passed, and refines the others unless at most `kept` are left. */
static void settle_put_off(const code_block *block, waiting_pairs *waiting, size_t kept) {
    size_t left = 0;
    for (size_t i = 0; i < waiting->put_off_count; i++) {
        waiting_pair pair = waiting->put_off[left] = waiting->put_off[i];
        left += !(pair.key > current_bound(block, pair.query));
    }
    for (size_t i = 0; left > kept && i < left; i++)
        if (!(waiting->put_off[i].key > current_bound(block, waiting->put_off[i].query)))
            refine_soon(block, waiting, waiting->put_off[i]);
    waiting->put_off_count = left > kept ? 0 : left;
}

void ssk_refine_later(const code_block *block, waiting_pairs *waiting, waiting_pair pair,
                      bool soon) {
    if (soon) {
        refine_soon(block, waiting, pair);
        return;
    }
    waiting->put_off[waiting->put_off_count++] = pair;
    if (waiting->put_off_count == PUT_OFF_PAIRS)
        settle_put_off(block, waiting, 3 * PUT_OFF_PAIRS / 4);
}

void ssk_refine_waiting(const code_block *block, waiting_pairs *waiting) {
    settle_put_off(block, waiting, 0);
    for (size_t i = 0; i < min_size(waiting->count, WAITING_PAIRS); i++)
        refine(block, &waiting->pairs[i]);
    waiting->count = 0;
}
