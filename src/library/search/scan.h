/* Meeting one cache-sized block of codes with each query of a tile. */
#pragma once

#include "base/heap.h"
#include "sketch/estimate.h"

enum { BLOCK_CODE_BYTES = 16384, MAX_BLOCK_CODES = 512 };

typedef struct {
    const kernel_table *kernels;
    const ssk_sketches *base, *queries;
    ssk_measure measure;
    block_scan *scan;
    const double *cosines; /* for each Hamming distance, where the scan needs them */
    size_t first_query, tile_queries;
    meter *meter;
} search;

struct code_block {
    const search *search;
    heap *heaps; /* for each query of the tile */
    size_t first, count;
    bool transposed, has_zero_rows;
    _Alignas(64) uint32_t words[BLOCK_CODE_BYTES / 4];
    _Alignas(64) uint32_t distances[MAX_BLOCK_CODES];
};

block_scan ssk_scan_by_distance, ssk_scan_signs_with_norms, ssk_scan_by_estimate;

/* Chooses the scan, and makes its tables. */
void ssk_prepare_search(search *search, pool *pool);
/* Call once `first` and `count` are set. */
void ssk_prepare_block(code_block *block);
