/* Hamming distances for many queries, with one code in each lane. This needs nothing prepared for a
 * query, so it suits codes that are too few to be bit-sliced. */
#include "search/distances.h"

enum { MIN_QUERIES = 8 }; /* fewer do not repay the transposition */

static uint32_t word_at(const uint8_t *code, size_t bytes, size_t word) {
    return 4 * word + 4 <= bytes ? load_u32(code + 4 * word)
                                 : (uint32_t)load_tail(code + 4 * word, bytes % 4);
}

static void transpose(code_block *block) {
    const ssk_sketches *base = block->search->base;
    block->transposed = block->count % CODE_LANES ? 0 : block->count;
    size_t bytes = base->code_bytes, words = divide_up(bytes, 4);
    for (size_t i = 0; i < block->transposed; i++) {
        const uint8_t *code = code_at(base, block->first + i);
        uint32_t *lane = (uint32_t *)block->scratch + (i - i % CODE_LANES) * words + i % CODE_LANES;
        for (size_t word = 0; word + 1 < words; word++)
            lane[word * CODE_LANES] = load_u32(code + 4 * word);
        lane[(words - 1) * CODE_LANES] = word_at(code, bytes, words - 1);
    }
}

static distance_run scan_block(code_block *block, size_t index, size_t from, int32_t bound) {
    if (!block->transposed)
        return ssk_scan_codes(block, index, from, bound);
    const search *search = block->search;
    const uint8_t *query = code_at(search->queries, index);
    size_t bytes = search->base->code_bytes;
    uint8_t padded[TRANSPOSED_MAX_BYTES + 4];
    if (bytes % 4) {
        memset(padded + bytes, 0, 4);
        query = memcpy(padded, query, bytes);
    }
    return (distance_run){0, block->count,
                          search->kernels->hamming.scan_transposed(query, block->scratch,
                                                                   block->count, round_up(bytes, 4),
                                                                   block->distances)};
}

bool ssk_plan_transposed_distances(search *search) {
    static const distance_source transposed = {.begin_block = transpose, .next_run = scan_block};
    if (!search->kernels->hamming.scan_transposed || search->tile_queries < MIN_QUERIES ||
        search->base->code_bytes > TRANSPOSED_MAX_BYTES)
        return false;
    search->source = &transposed;
    search->source_bytes = BLOCK_CODE_BYTES;
    return true;
}
