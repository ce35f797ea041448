#include "search/scan.h"

static void offer_estimates(code_block *block, size_t query) {
    const search *search = block->search;
    for (size_t row = block->first; row < block->first + block->count; row++)
        offer_value(block, query, row,
                    ssk_estimate_pair(search->kernels, search->queries, query, search->base, row,
                                      search->measure));
}

const scanner *ssk_scan_by_estimate(search *search, pool *pool) {
    static const scanner one_by_one = {.scan = offer_estimates};
    (void)search, (void)pool;
    return &one_by_one;
}

static bool ranks_by_distance(const search *search) {
    return search->base->method->kind->measures_by_distance >> search->measure & 1;
}

/* The more queries share a join, the less each one costs. */
size_t ssk_most_tile_queries(const search *search) {
    const ssk_options *options = &search->base->options;
    bool can_join = options->bits == 32 && ranks_by_distance(search);
    return can_join ? max_size(MAX_JOINED_QUERIES / divide_up(options->size, 256), MAX_TILE_QUERIES)
                    : MAX_TILE_QUERIES;
}

void ssk_prepare_search(search *search, pool *pool) {
    const code_kind *kind = search->base->method->kind;
    size_t fitting = BLOCK_CODE_BYTES / round_up(search->base->code_bytes, 4);
    search->block_codes =
        min_size(max_size(fitting / CODE_LANES * CODE_LANES, CODE_LANES), MAX_BLOCK_CODES);
    search->scanner = (ranks_by_distance(search) ? ssk_scan_by_distance : kind->scan)(search, pool);
    search->scratch_bytes = round_up(search->scratch_bytes, 64);
}

void ssk_scan_rows(code_block start, range rows) {
    _Alignas(64) uint32_t distances[MAX_BLOCK_CODES];
    uint16_t zero_rows[MAX_SLICED_CODES];
    code_block *block = &start;
    block->distances = distances;
    block->zero_rows = zero_rows;
    const search *search = block->search;
    size_t end = rows.first + rows.count;
    work_log log = {.meter = search->meter};
    block->share = rows;
    if (search->scanner->begin_tile)
        search->scanner->begin_tile(block);
    for (block->first = rows.first; block->first < end && !is_stopped(search->meter);
         block->first += block->count) {
        block->count = min_size(search->block_codes, end - block->first);
        if (search->scanner->begin_block)
            search->scanner->begin_block(block);
        for (size_t i = 0; search->scanner->scan && i < search->tile_queries; i++)
            search->scanner->scan(block, search->first_query + i);
        log_work(&log, block->count * search->tile_queries);
    }
    if (search->scanner->end_tile)
        search->scanner->end_tile(block);
}
