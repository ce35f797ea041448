/* The unequal entries of 32-bit signatures, for many queries. Entries are cut to 16 bits, which
 * compare twice as fast. Those can only agree too often, so the few rows that pass are compared
 * again in full. */
#include "search/distances.h"

enum { MIN_QUERIES = 8 }; /* fewer do not repay cutting the block's entries */
/* Row n enters the best with a chance of top / n. While that is high, a first pass is wasted. */
enum { MIN_ROWS_FOR_EACH_HIT = 4 };

static size_t narrow_bytes(const search *search) {
    return round_up(search->base->options.size, NARROW_PADDING) * sizeof(uint16_t);
}

/* The scratch has the block's narrow codes, and then the queries'. */
static uint8_t *narrow_query(const code_block *block, size_t query) {
    const search *search = block->search;
    return (uint8_t *)block->scratch +
           (search->block_codes + query - search->first_query) * narrow_bytes(search);
}

static void narrow_queries(code_block *block) {
    const search *search = block->search;
    search->kernels->minhash_scan.narrow(code_at(search->queries, search->first_query),
                                         search->tile_queries, search->base->options.size,
                                         (void *)narrow_query(block, search->first_query));
}

static void narrow_block(code_block *block) {
    const search *search = block->search;
    bool is_early = block->first - block->share.first < MIN_ROWS_FOR_EACH_HIT * block->best.top;
    block->transposed = is_early ? 0 : block->count / NARROW_CODES * NARROW_CODES;
    search->kernels->minhash_scan.narrow(code_at(search->base, block->first), block->transposed,
                                         search->base->options.size, block->scratch);
}

static uint32_t scan_in_full(code_block *block, size_t query, size_t first, size_t count,
                             uint32_t *distances) {
    const search *search = block->search;
    return search->kernels->minhash_scan.scan(code_at(search->queries, query),
                                              code_at(search->base, block->first + first), count,
                                              search->base->code_bytes, distances);
}

static distance_run next_rows(code_block *block, size_t query, size_t from, int32_t bound) {
    const search *search = block->search;
    size_t count = block->transposed;
    if (from == count)
        return (distance_run){
            from, block->count - from,
            scan_in_full(block, query, from, block->count - from, block->distances)};
    uint32_t least = search->kernels->minhash_scan.scan_narrow(
        narrow_query(block, query), block->scratch, count, narrow_bytes(search), block->distances);
    for (size_t i = 0, passed = 0;
         (int32_t)least < bound && (i = next_below(block->distances, i, count, bound)) < count;) {
        /* Once many have passed, the rest are quicker together. */
        size_t rows = ++passed > count / 8 ? count - i : 1;
        scan_in_full(block, query, i, rows, block->distances + i);
        i += rows;
    }
    return (distance_run){0, count, least};
}

bool ssk_plan_narrow_distances(search *search) {
    static const distance_source narrow = {narrow_queries, narrow_block, next_rows, true};
    size_t size = search->base->options.size;
    /* Without vectors, a narrow comparison costs as much as a full one. */
    if (!search->kernels->tuning.vector_bytes || search->tile_queries < MIN_QUERIES ||
        size > NARROW_MAX_ENTRIES || 2 * size <= NARROW_PADDING)
        return false;
    search->source = &narrow;
    search->block_codes =
        min_size(round_up(BLOCK_CODE_BYTES / narrow_bytes(search), NARROW_CODES), MAX_BLOCK_CODES);
    search->source_bytes = (search->block_codes + search->tile_queries) * narrow_bytes(search);
    return true;
}
