#include "search/rabitq_refine.h"

static void refine(const code_block *block, const waiting_pair *pair) {
    const search *search = block->search;
    const ssk_sketches *base = search->base;
    const rabitq_query *query = pair->query->query;
    const rabitq_factors *row = factors_at(base, pair->row);
    double product = possible_product(
        &query->factors, row,
        ssk_refined_product(search->kernels, fixed_part(query, &base->options), base, pair->row));
    double value = rabitq_value(&query->factors, row, product, search->measure);
    if (nearness_key(search->measure, value) > heap_bound(heap_for(block, pair->index)))
        return;
    double most = largest_product(search, pair->query, row, pair->sum);
    offer_value(block, pair->index, pair->row,
                product < most ? value : rabitq_value(&query->factors, row, most, search->measure));
}

void ssk_refine_later(const code_block *block, waiting_pairs *waiting, waiting_pair pair) {
    const ssk_sketches *base = block->search->base;
    uintptr_t start = (uintptr_t)refinement_at(base, pair.row);
    for (uintptr_t line = start - start % 64; line < start + base->refinement_bytes; line += 64)
        prefetch_address(line);
    waiting_pair *oldest = &waiting->pairs[waiting->count % WAITING_PAIRS];
    if (waiting->count++ >= WAITING_PAIRS)
        refine(block, oldest);
    *oldest = pair;
}

void ssk_refine_waiting(const code_block *block, waiting_pairs *waiting) {
    for (size_t i = 0; i < min_size(waiting->count, WAITING_PAIRS); i++)
        refine(block, &waiting->pairs[i]);
    waiting->count = 0;
}
