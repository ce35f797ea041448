#include "search/scan.h"

void ssk_collect_estimate(const code_block *block, size_t query, size_t row) {
    const search *search = block->search;
    const collector *best = &block->best;
    if (admits(best, row))
        collect_value(best, query, row,
                      ssk_estimate_pair(search->kernels, search->queries, query, search->whole,
                                        true_row(best, row), search->measure));
}

static void offer_estimates(code_block *block, size_t query) {
    for (size_t row = block->first; row < block->first + block->count; row++)
        ssk_collect_estimate(block, query, row);
}

const scanner *ssk_scan_by_estimate(search *search, pool *pool) {
    static const scanner one_by_one = {.scan = offer_estimates};
    (void)search, (void)pool;
    return &one_by_one;
}

/* The more queries share a join, the less each one costs. */
size_t ssk_most_tile_queries(const search *search) {
    const ssk_options *options = &search->base->options;
    bool can_join = ssk_has_word_entries(options) && ranks_by_distance(search);
    return can_join ? max_size(MAX_JOINED_QUERIES / divide_up(options->size, 256), MAX_TILE_QUERIES)
                    : MAX_TILE_QUERIES;
}

bool ssk_scans_norms(const search *search) {
    const code_kind *kind = search->base->method->kind;
    return ranks_by_distance(search)
               ? search->base->may_have_zero_rows
               : kind->scan == ssk_scan_bits || kind->scan == ssk_scan_signs_with_norms;
}

void ssk_choose_scanner(search *search, pool *pool) {
    const code_kind *kind = search->base->method->kind;
    size_t fitting = BLOCK_CODE_BYTES / round_up(search->base->code_bytes, 4);
    search->block_codes =
        min_size(max_size(fitting / CODE_LANES * CODE_LANES, CODE_LANES), MAX_BLOCK_CODES);
    search->share_unit = 1;
    search->scanner = (ssk_share_read(search) < 1  ? ssk_scan_planes
                       : ranks_by_distance(search) ? ssk_scan_by_distance
                                                   : kind->scan)(search, pool);
    search->scratch_bytes = round_up(search->scratch_bytes, 64);
}

void ssk_scan_rows(code_block *block, range rows) {
    const search *search = block->search;
    size_t end = rows.first + rows.count;
    work_log log = {.meter = search->meter};
    block->share = rows;
    if (search->scanner->begin_tile)
        search->scanner->begin_tile(block);
    for (block->first = rows.first; block->first < end && !is_stopped(search->meter);
         block->first += block->count) {
        block->count = min_size(search->block_codes, end - block->first);
        bool is_wanted = ssk_allows_any(&block->best.filter, (range){block->first, block->count});
        if (is_wanted && search->scanner->begin_block)
            search->scanner->begin_block(block);
        for (size_t i = 0; is_wanted && search->scanner->scan && i < search->tile_queries; i++)
            search->scanner->scan(block, search->first_query + i);
        log_work(&log, block->count * search->tile_queries);
    }
    if (search->scanner->end_tile)
        search->scanner->end_tile(block);
}
