/* The best rows so far for each query of a tile. A collector owns their order, the bound that a row
 * must beat, the filter and the reranking. Scanners only bring it candidates, in ascending order or
 * else without relying on the bound to drop ties. Each thread has its own. */
#pragma once

#include "base/heap.h"
#include "search/filter.h"
#include "sketch/exact.h"

typedef struct {
    comparer comparer; /* of the queries with the rows from `first_row` on */
    size_t first_row;
    uint64_t rescored;
    bool *used; /* whether each row was; all threads share it */
} reranker;

typedef struct {
    ssk_measure measure;
    size_t first_query, top;
    heap *heaps; /* of the collection's own row numbers */
    row_filter filter;
    reranker *reranker; /* NULL if the estimates rank the rows */
} collector;

/* Only a key up to this can enter, and one that equals it only with a lower row. */
static inline double key_bound(const collector *best, size_t query) {
    return heap_bound(&best->heaps[query - best->first_query]);
}

/* For keys that are distances: only one below this can enter. Beside zero rows, the key bound need
 * not be whole. */
static inline int32_t distance_bound(const collector *best, size_t query) {
    const heap *own = &best->heaps[query - best->first_query];
    if (own->count < own->capacity)
        return INT32_MAX;
    int32_t whole = (int32_t)heap_bound(own);
    return whole + (whole < heap_bound(own));
}

/* How many more rows any query takes, however far they are. */
static inline size_t open_places(const collector *best) {
    return best->top - best->heaps->count;
}

/* A scanner need ask only to spare itself costly work. */
static inline bool admits(const collector *best, size_t row) {
    return !best->filter.mask || best->filter.mask[row];
}

/* Clears the marks of the rows that it would not admit, among up to 512. */
void ssk_keep_admitted(const kernel_table *kernels, const collector *best, range rows,
                       uint64_t *marks);

/* A scan may run on a copy of the allowed rows. This gives a row's number in the collection. */
static inline size_t true_row(const collector *best, size_t row) {
    return best->filter.rows ? best->filter.rows[row] : row;
}

static inline void collect(const collector *best, size_t query, size_t row, double key) {
    if (admits(best, row))
        heap_offer(&best->heaps[query - best->first_query], (ranked){key, true_row(best, row)});
}

static inline void collect_value(const collector *best, size_t query, size_t row, double value) {
    collect(best, query, row, nearness_key(best->measure, value));
}

/* Ranks the row by its exact value, unless even this one, the nearest that it is likely to have,
 * cannot enter. */
void ssk_collect_exactly(const collector *best, size_t query, size_t row, double nearest);

/* Empties the heaps of so many queries, in room for `top` entries each. */
void ssk_begin_collector(collector *best, size_t queries, ranked *entries);
/* Takes a query's hits of an earlier call up again, which have met so many rows. */
void ssk_resume_collector(const collector *best, size_t query, const ssk_hit *hits, size_t met);
void ssk_merge_collectors(const collector *best, const collector *other, size_t query);
/* Writes a query's hits, nearest first, and pads them. A hit has its row and its key as its value.
 * Returns how many there are. */
size_t ssk_empty_collector(const collector *best, size_t query, ssk_hit *hits);
