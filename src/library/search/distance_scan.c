/* The scans that start from the unequal entries of bits or hashes. */
#include "search/scan.h"

enum { MIN_TRANSPOSED_QUERIES = 8 }; /* fewer do not repay the transposition */

static bool can_transpose(const search *search) {
    return search->kernels->hamming.scan_transposed && search->base->options.bits <= 1 &&
           search->tile_queries >= MIN_TRANSPOSED_QUERIES &&
           search->base->code_bytes <= TRANSPOSED_MAX_BYTES;
}

static bool has_planes(const ssk_sketches *base) {
    return base->options.bits > 1 && base->options.bits < 32;
}

static size_t merged_bytes(const ssk_sketches *base) {
    return round_up(divide_up(base->options.size, 8), PLANE_PIECE);
}

void ssk_plan_distances(search *search) {
    search->scratch_bytes = can_transpose(search) ? BLOCK_CODE_BYTES : 0;
    if (has_planes(search->base))
        search->scratch_bytes = (search->block_codes + 1) * merged_bytes(search->base) +
                                search->base->code_bytes + PLANE_PIECE;
}

void ssk_tabulate_cosines(search *search, pool *pool) {
    size_t size = search->base->options.size;
    double *cosines = ssk_take_raw(pool, size + 1, sizeof *cosines);
    for (size_t distance = 0; cosines && distance <= size; distance++)
        cosines[distance] = cosine_of_angle(angle_of_distance((double)distance, (double)size));
    search->cosines = cosines;
}

static uint32_t word_at(const uint8_t *code, size_t bytes, size_t word) {
    return 4 * word + 4 <= bytes ? load_u32(code + 4 * word)
                                 : (uint32_t)load_tail(code + 4 * word, bytes % 4);
}

static void transpose(const ssk_sketches *base, code_block *block) {
    size_t bytes = base->code_bytes, words = divide_up(bytes, 4);
    for (size_t i = 0; i < block->count; i++) {
        const uint8_t *code = code_at(base, block->first + i);
        uint32_t *lane = (uint32_t *)block->scratch + (i - i % CODE_LANES) * words + i % CODE_LANES;
        for (size_t word = 0; word + 1 < words; word++)
            lane[word * CODE_LANES] = load_u32(code + 4 * word);
        lane[(words - 1) * CODE_LANES] = word_at(code, bytes, words - 1);
    }
}

void ssk_begin_distances(code_block *block) {
    const search *search = block->search;
    block->transposed = can_transpose(search) && block->count % CODE_LANES == 0 ? block->count : 0;
    if (block->transposed)
        transpose(search->base, block);
    block->has_zero_rows = false;
    if (search->base->may_have_zero_rows && search->measure != SSK_AGREEMENT)
        for (size_t i = 0; i < block->count; i++)
            block->has_zero_rows |= squared_norm_at(search->base, block->first + i) == 0;
}

/* An entry differs if it does in any plane, so the merged planes' ones are counted. The last codes
 * have too little after them for the kernel. */
static uint32_t scan_planes(code_block *block, const uint8_t *query) {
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
    return count < block->count ? 0 : least;
}

uint32_t ssk_fill_distances(code_block *block, size_t index) {
    const search *search = block->search;
    const uint8_t *query = code_at(search->queries, index);
    const kernel_table *kernels = search->kernels;
    size_t bytes = search->base->code_bytes, bits = search->base->options.bits;
    const uint8_t *codes = code_at(search->base, block->first);
    if (block->transposed) {
        uint8_t padded[TRANSPOSED_MAX_BYTES + 4];
        if (bytes % 4) {
            memset(padded + bytes, 0, 4);
            query = memcpy(padded, query, bytes);
        }
        return kernels->hamming.scan_transposed(query, block->scratch, block->count,
                                                round_up(bytes, 4), block->distances);
    }
    if (has_planes(search->base))
        return scan_planes(block, query);
    return (bits == 32 ? kernels->minhash_scan.scan : kernels->hamming.scan)(
        query, codes, block->count, bytes, block->distances);
}

/* A zero row's code says nothing. It is as far from another row as an unrelated one would be,
 * except that two empty sets are equal. */
static void offer_around_zero_rows(const code_block *block, size_t query, bool zero_query) {
    const search *search = block->search;
    double unrelated = (double)search->base->options.size * (1 - chance_agreement(search->base));
    for (size_t i = 0; i < block->count; i++) {
        bool zero_row = squared_norm_at(search->base, block->first + i) == 0;
        double distance = zero_row && zero_query && is_jaccard(search->measure) ? 0
                          : zero_row || zero_query                              ? unrelated
                                                   : block->distances[i];
        heap_offer(heap_for(block, query), (ranked){distance, block->first + i});
    }
}

static void offer_distances(code_block *block, size_t query) {
    const search *search = block->search;
    uint32_t least = ssk_fill_distances(block, query);
    bool zero_query = squared_norm_at(search->queries, query) == 0;
    if (search->measure != SSK_AGREEMENT && (zero_query || block->has_zero_rows)) {
        offer_around_zero_rows(block, query, zero_query);
        return;
    }
    heap *best = heap_for(block, query);
    for (size_t i = 0; least < heap_bound(best); i++) {
        /* Beside zero rows, the bound need not be whole. */
        int32_t bound = best->count < best->capacity ? INT32_MAX : (int32_t)heap_bound(best);
        bound += best->count == best->capacity && bound < heap_bound(best);
        if ((i = next_below(block->distances, i, block->count, bound)) == block->count)
            break;
        heap_offer(best, (ranked){block->distances[i], block->first + i});
    }
}

const scanner *ssk_scan_by_distance(search *search, pool *pool) {
    static const scanner by_distance = {NULL, ssk_begin_distances, offer_distances};
    (void)pool;
    ssk_plan_distances(search);
    return &by_distance;
}

static void begin_signs_with_norms(code_block *block) {
    const buffer *norms = &block->search->base->sections[SECTION_SQUARED_NORMS];
    ssk_begin_distances(block);
    block->search->kernels->vectors.bound_values((const double *)norms->data + block->first,
                                                 block->count, block->lengths);
    for (size_t end = 0; end < 2; end++)
        block->lengths[end] = sqrt(block->lengths[end]);
}

/* Whether a row of the block at this Hamming distance could beat the key, at the length that suits
 * it best. */
static bool could_enter(const code_block *block, double query_length, size_t distance, double key) {
    double along = block->search->cosines[distance] * query_length;
    const double *lengths = block->lengths;
    double margin = 1e-12 * lengths[1] * query_length;
    if (block->search->measure == SSK_INNER_PRODUCT)
        return !(-along * lengths[along > 0] > key + margin);
    double length = clamp(along, lengths[0], lengths[1]),
           squares = query_length * query_length + length * length;
    return !(squares * (1 - 1e-12) - 2 * along * length > key * key);
}

/* The least Hamming distance that cannot. */
static int32_t first_excluded(const code_block *block, double query_length, size_t low,
                              double key) {
    for (size_t high = block->search->base->options.size + 1; low < high;) {
        size_t middle = low + (high - low) / 2;
        bool enters = could_enter(block, query_length, middle, key);
        low = enters ? middle + 1 : low;
        high = enters ? high : middle;
    }
    return (int32_t)low;
}

static void offer_signs_with_norms(code_block *block, size_t query) {
    const search *search = block->search;
    uint32_t least = ssk_fill_distances(block, query);
    double squared_query = squared_norm_at(search->queries, query), length = sqrt(squared_query);
    double key = heap_bound(heap_for(block, query));
    if (!could_enter(block, length, least, key))
        return;
    int32_t bound = first_excluded(block, length, least, key);
    for (size_t i = 0; (i = next_below(block->distances, i, block->count, bound)) < block->count;
         i++) {
        double squared_row = squared_norm_at(search->base, block->first + i);
        double inner = search->cosines[block->distances[i]] * sqrt(squared_query * squared_row);
        offer_value(block, query, block->first + i,
                    geometry_of(search->measure, inner, squared_query, squared_row));
    }
}

const scanner *ssk_scan_signs_with_norms(search *search, pool *pool) {
    static const scanner with_norms = {NULL, begin_signs_with_norms, offer_signs_with_norms};
    ssk_plan_distances(search);
    ssk_tabulate_cosines(search, pool);
    return &with_norms;
}
