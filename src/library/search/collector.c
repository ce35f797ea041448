#include "search/collector.h"

static heap *heap_for(const collector *best, size_t query) {
    return &best->heaps[query - best->first_query];
}

void ssk_keep_admitted(const kernel_table *kernels, const collector *best, range rows,
                       uint64_t *marks) {
    uint64_t allowed[8];
    if (!best->filter.mask)
        return;
    kernels->signs.pack_flags(best->filter.mask + rows.first, rows.count, allowed);
    for (size_t word = 0; 64 * word < rows.count; word++)
        marks[word] &= allowed[word];
}

void ssk_collect_exactly(const collector *best, size_t query, size_t row, double nearest) {
    reranker *reranker = best->reranker;
    size_t place = true_row(best, row) - reranker->first_row;
    double value;
    if (nearness_key(best->measure, nearest) > key_bound(best, query) || !admits(best, row) ||
        !ssk_compare_rows(&reranker->comparer, query, place, &value))
        return;
    reranker->rescored++;
#pragma omp atomic write
    reranker->used[place] = true;
    collect_value(best, query, row, value);
}

void ssk_begin_collector(collector *best, size_t queries, ranked *entries) {
    for (size_t i = 0; i < queries; i++)
        best->heaps[i] = (heap){entries + i * best->top, 0, best->top};
}

void ssk_resume_collector(const collector *best, size_t query, const ssk_hit *hits, size_t met) {
    for (const ssk_hit *hit = hits; hit < hits + min_size(best->top, met); hit++)
        if (hit->row != SSK_NO_ROW)
            heap_offer(heap_for(best, query),
                       (ranked){nearness_key(best->measure, hit->value), hit->row});
}

void ssk_merge_collectors(const collector *best, const collector *other, size_t query) {
    const heap *more = heap_for(other, query);
    for (size_t i = 0; i < more->count; i++)
        heap_offer(heap_for(best, query), more->entries[i]);
}

size_t ssk_empty_collector(const collector *best, size_t query, ssk_hit *hits) {
    heap *own = heap_for(best, query);
    size_t found = own->count;
    for (size_t rank = best->top; rank-- > 0;) {
        ranked entry = rank < found ? heap_pop(own) : (ranked){INFINITY, SSK_NO_ROW};
        hits[rank] = (ssk_hit){query, entry.item, INFINITY, nearness_key(best->measure, entry.key)};
    }
    return found;
}
