/* Meeting one cache-sized block of codes with each query of a tile. */
#pragma once

#include "base/heap.h"
#include "sketch/exact.h"

enum {
    BLOCK_CODE_BYTES = 16384,
    MAX_BLOCK_CODES = 512, /* unless the scanner takes them in runs of at most as many */
    MAX_SLICED_CODES = 2048,
    MAX_TILE_QUERIES = 256,
    MAX_JOINED_QUERIES = 1024,
    MAX_TILE_ENTRIES = 1 << 18, /* in one thread's heaps */
};

/* Turns a scan into an exact search. One thread's. */
typedef struct {
    comparer comparer; /* of the queries with the rows from `first_row` on */
    size_t first_row;
    uint64_t rescored;
    bool *used; /* whether each row was; all threads share it */
} reranker;

typedef struct distance_source distance_source;

struct search {
    const kernel_table *kernels;
    const ssk_sketches *base, *queries;
    ssk_measure measure;
    bool reranks;
    bool ranks_roughly; /* the heaps' keys are not quite the hits' values */
    const scanner *scanner;
    size_t block_codes, scratch_bytes; /* the scanner's choices */
    const distance_source *source;
    size_t source_bytes;   /* the start of the scratch that is the source's */
    const double *cosines; /* for each Hamming distance, where the scan needs them */
    size_t first_query, tile_queries;
    size_t share_rows; /* that each thread meets with a tile */
    meter *meter;
};

typedef struct {
    const search *search;
    heap *heaps; /* for each query of the tile */
    void *scratch;
    reranker *reranker;
    range share; /* all the rows that this thread meets */
    size_t first, count;
    size_t transposed; /* how many of the codes are in `scratch` too, in the scan's own layout */
    size_t zero_row_count;
    uint16_t *zero_rows; /* room for MAX_SLICED_CODES */
    double lengths[2];   /* bounds on the rows' lengths, or on their ones */
    uint32_t *distances; /* room for MAX_BLOCK_CODES */
} code_block;

struct scanner {
    /* Each of these may be NULL. The second may shorten the block. */
    void (*begin_tile)(code_block *block);
    void (*begin_block)(code_block *block);
    /* Offers the block's rows to one query's best. */
    void (*scan)(code_block *block, size_t query);
    void (*end_tile)(code_block *block);
};

scan_chooser ssk_scan_by_distance, ssk_scan_signs_with_norms, ssk_scan_by_estimate, ssk_scan_rabitq,
    ssk_scan_floats, ssk_scan_bits;
/* NULL unless a join is likely to beat the scan by distance, which must have been planned. */
scan_chooser ssk_scan_by_join;

size_t ssk_most_tile_queries(const search *search);
/* Call once the search has its first `tile_queries`. */
void ssk_prepare_search(search *search, pool *pool);
/* Meets the tile with these rows. The block has its search, heaps, scratch and reranker. */
void ssk_scan_rows(code_block start, range rows);

static inline heap *heap_for(const code_block *block, size_t query) {
    return &block->heaps[query - block->search->first_query];
}

static inline void offer_value(const code_block *block, size_t query, size_t row, double value) {
    heap_offer(heap_for(block, query), (ranked){nearness_key(block->search->measure, value), row});
}
