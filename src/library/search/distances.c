/* The sources of distances that take the codes as they are, one query at a time. */
#include "search/distances.h"

enum { LONG_BLOCK_BYTES = 1000000, MOST_LONG_BLOCK_CODES = 64000, LEAST_LONG_SCAN_BYTES = 1 << 22 };

distance_run ssk_scan_codes(code_block *block, size_t query, size_t from, int32_t bound) {
    (void)from, (void)bound;
    const search *search = block->search;
    const ssk_sketches *base = search->base;
    scan_kernel *scan = ssk_has_word_entries(&base->options) ? search->kernels->minhash_scan.scan
                                                             : search->kernels->hamming.scan;
    return (distance_run){0, block->count,
                          scan(code_at(search->queries, query), code_at(base, block->first),
                               block->count, base->code_bytes, block->distances)};
}

/* A row enters with a chance of top / rows met, and then its block is gone through again. */
static void shorten_early_block(code_block *block) {
    double repaid = (double)(block->first - block->share.first) * block->best.filter.share /
                    (2 * (double)block->best.top);
    size_t least = max_size(BLOCK_CODE_BYTES / block->search->base->code_bytes, 1);
    block->count = min_size(
        block->count, max_size(round_up((size_t)repaid, 64), min_size(least, MAX_BLOCK_CODES)));
}

/* The kernels read a long block in several streams. But the longer it is, the looser are the bounds
 * on its norms, and short codes do not repay that. */
static bool plan_long_blocks(search *search) {
    static const distance_source of_long_blocks = {.begin_block = shorten_early_block,
                                                   ssk_scan_codes};
    size_t bytes = search->base->code_bytes;
    if (search->tile_queries > 1 || search->share_rows * bytes < LEAST_LONG_SCAN_BYTES ||
        (bytes < 128 && !ranks_by_distance(search)))
        return false;
    search->source = &of_long_blocks;
    search->block_codes =
        min_size(round_up(divide_up(LONG_BLOCK_BYTES, bytes), 64), MOST_LONG_BLOCK_CODES);
    return true;
}

static size_t merged_bytes(const ssk_sketches *base) {
    return round_up(divide_up(base->options.size, 8), PLANE_PIECE);
}

/* An entry differs if it does in any plane, so the merged planes' ones are counted. The last codes
 * have too little after them for the kernel. */
static distance_run scan_planes(code_block *block, size_t index, size_t from, int32_t bound) {
    (void)from, (void)bound;
    const uint8_t *query = code_at(block->search->queries, index);
    const kernel_table *kernels = block->search->kernels;
    const ssk_sketches *base = block->search->base;
    size_t bytes = base->code_bytes, planes = base->options.bits, stride = merged_bytes(base);
    size_t left = base->count - block->first, overread = divide_up(stride - bytes / planes, bytes);
    size_t count = min_size(block->count, left - min_size(left, overread));
    uint8_t *merged = block->scratch, *zeros = merged + count * stride, *padded = zeros + stride;
    memset(zeros, 0, stride + bytes + PLANE_PIECE);
    kernels->minhash_scan.merge_planes(memcpy(padded, query, bytes), code_at(base, block->first),
                                       count, bytes / planes, planes, merged);
    uint32_t least = kernels->hamming.scan(zeros, merged, count, stride, block->distances);
    for (size_t i = count; i < block->count; i++)
        block->distances[i] =
            ssk_code_distance(kernels, base, query, code_at(base, block->first + i));
    return (distance_run){0, block->count, count < block->count ? 0 : least};
}

static bool plan_for_batch(search *search) {
    return ssk_has_word_entries(&search->base->options)
               ? ssk_plan_narrow_distances(search)
               : ssk_plan_sliced_distances(search) || ssk_plan_transposed_distances(search);
}

void ssk_plan_distances(search *search) {
    static const distance_source of_codes = {.next_run = ssk_scan_codes},
                                 of_planes = {.next_run = scan_planes};
    const ssk_sketches *base = search->base;
    if (entry_bits(base) > 1 && entry_bits(base) < 32) {
        search->source = &of_planes;
        search->source_bytes =
            (search->block_codes + 1) * merged_bytes(base) + base->code_bytes + PLANE_PIECE;
    } else if (!plan_for_batch(search) && !plan_long_blocks(search)) {
        search->source = &of_codes;
    }
    search->scratch_bytes = search->source_bytes = round_up(search->source_bytes, 64);
}

void ssk_tabulate_cosines(search *search, pool *pool) {
    size_t size = search->base->options.size;
    double *cosines = ssk_take_raw(pool, size + 1, sizeof *cosines);
    for (size_t distance = 0; cosines && distance <= size; distance++)
        cosines[distance] = cosine_of_angle(angle_of_distance((double)distance, (double)size));
    search->cosines = cosines;
}

void ssk_begin_distance_tile(code_block *block) {
    if (block->search->source->begin_tile)
        block->search->source->begin_tile(block);
}

void ssk_begin_distance_block(code_block *block) {
    if (block->search->source->begin_block)
        block->search->source->begin_block(block);
}
