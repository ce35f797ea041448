/* Meeting one cache-sized block of codes with each query of a tile. */
#pragma once

#include "search/collector.h"

enum {
    BLOCK_CODE_BYTES = 16384,
    MAX_BLOCK_CODES = 512, /* unless the scanner has a reason for more */
    MAX_SLICED_CODES = 2048,
    MAX_TILE_QUERIES = 256,
    MAX_JOINED_QUERIES = 1024,
    MAX_TILE_ENTRIES = 1 << 18, /* in one thread's heaps */
};

typedef struct distance_source distance_source;

struct search {
    const kernel_table *kernels;
    /* Under a filter, the base may be a copy of a few rows, with only what a scan reads of each. */
    const ssk_sketches *base, *whole, *queries;
    ssk_measure measure;
    bool reranks;
    range rows;        /* of the base */
    size_t share_rows; /* that each thread meets with a tile */
    size_t first_query, tile_queries;
    meter *meter;

    /* The rest are the scanner's choices. */
    const scanner *scanner;
    bool ranks_roughly; /* the collected keys are not quite the hits' values */
    size_t block_codes, scratch_bytes;
    size_t share_unit; /* each thread's rows start at a multiple of this */
    const distance_source *source;
    size_t source_bytes;   /* the start of the scratch that is the source's */
    const double *cosines; /* for each Hamming distance, where the scan needs them */
};

typedef struct {
    const search *search;
    collector best;
    void *scratch;
    range share; /* all the rows that this thread meets */
    size_t first, count;
    size_t transposed; /* how many of the codes are in `scratch` too, in the scan's own layout */
    size_t zero_row_count;
    uint16_t *zero_rows; /* room for a block */
    double lengths[2];   /* bounds on the rows' lengths, or on their ones */
    uint32_t *distances; /* room for a block, and for MAX_BLOCK_CODES */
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
    ssk_scan_floats, ssk_scan_bits, ssk_scan_planes;
/* NULL unless a join is likely to beat the scan by distance, which must have been planned. */
scan_chooser ssk_scan_by_join;

static inline bool ranks_by_distance(const search *search) {
    return search->base->method->kind->measures_by_distance >> search->measure & 1;
}

size_t ssk_most_tile_queries(const search *search);
/* The share of the codes' bytes that a query reads. It is 1 unless planes will serve. */
double ssk_share_read(const search *search);
/* Whether the scan reads the norms of the base, rather than a few of the whole collection's. */
bool ssk_scans_norms(const search *search);
/* Call once the search has its first `tile_queries`. */
void ssk_choose_scanner(search *search, pool *pool);
/* Meets the tile with these rows. */
void ssk_scan_rows(code_block *block, range rows);
/* Collects a row by the estimator of a single pair. */
void ssk_collect_estimate(const code_block *block, size_t query, size_t row);
