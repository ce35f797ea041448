/* Exact top-k over sketches. A tile of queries meets one cache-sized block of codes at a time; each
 * thread keeps heaps for its share of the rows, and the heaps are merged. */
#include "core/heap.h"
#include "sketch/estimate.h"

enum {
    BLOCK_BYTES = 16384,
    MAX_BLOCK_CODES = 512,
    MAX_TILE_QUERIES = 256,
    MAX_TILE_ENTRIES = 1 << 18, /* in one thread's heaps */
    MIN_TRANSPOSED_QUERIES = 8, /* fewer do not repay the transposition */
};

typedef enum {
    BY_DISTANCE, /* the measure falls as the count of unequal entries grows */
    BY_SIGNS_AND_NORMS,
    BY_ESTIMATE,
} ranking;

typedef struct search {
    const kernel_table *kernels;
    const ssk_sketches *base, *queries;
    ssk_measure measure;
    ranking ranking;
    const double *cosines; /* for each Hamming distance */
    size_t first_query, tile_queries;
    meter *meter;
} search;

typedef struct {
    size_t first, count;
    bool transposed;
    _Alignas(64) uint32_t words[BLOCK_BYTES / 4];
    _Alignas(64) uint32_t distances[MAX_BLOCK_CODES];
} block;

static ranking ranking_for(const ssk_sketches *base, ssk_measure measure) {
    output_stage output = base->method->output;
    if (measure == SSK_AGREEMENT || (measure == SSK_JACCARD && output == OUTPUT_HASHES))
        return BY_DISTANCE;
    if (output != OUTPUT_SIGNS || base->options.reference)
        return BY_ESTIMATE;
    return measure == SSK_ANGLE || measure == SSK_COSINE ? BY_DISTANCE : BY_SIGNS_AND_NORMS;
}

static bool can_transpose(const search *search, const block *block) {
    return search->kernels->hamming_transposed_scan && search->ranking != BY_ESTIMATE &&
           search->base->options.bits <= 1 && search->tile_queries >= MIN_TRANSPOSED_QUERIES &&
           search->base->code_bytes <= TRANSPOSED_MAX_BYTES && block->count % CODE_LANES == 0;
}

static uint32_t word_at(const uint8_t *code, size_t bytes, size_t word) {
    return 4 * word + 4 <= bytes ? load_u32(code + 4 * word)
                                 : (uint32_t)load_tail(code + 4 * word, bytes % 4);
}

static void transpose(const ssk_sketches *base, block *block) {
    size_t bytes = base->code_bytes, words = divide_up(bytes, 4);
    for (size_t i = 0; i < block->count; i++) {
        const uint8_t *code = code_at(base, block->first + i);
        uint32_t *lane = block->words + (i - i % CODE_LANES) * words + i % CODE_LANES;
        for (size_t word = 0; word + 1 < words; word++)
            lane[word * CODE_LANES] = load_u32(code + 4 * word);
        lane[(words - 1) * CODE_LANES] = word_at(code, bytes, words - 1);
    }
}

/* Fills the block's distances, and returns a value that none is below. */
static uint32_t scan_block(const search *search, const uint8_t *query, block *block) {
    const kernel_table *kernels = search->kernels;
    size_t bytes = search->base->code_bytes, bits = search->base->options.bits;
    const uint8_t *codes = code_at(search->base, block->first);
    if (block->transposed) {
        uint8_t padded[TRANSPOSED_MAX_BYTES + 4];
        if (bytes % 4) {
            memset(padded + bytes, 0, 4);
            query = memcpy(padded, query, bytes);
        }
        return kernels->hamming_transposed_scan(query, (const uint8_t *)block->words, block->count,
                                                round_up(bytes, 4), block->distances);
    }
    if (bits <= 1 || bits == 32)
        return (bits == 32 ? kernels->minhash_scan : kernels->hamming_scan)(
            query, codes, block->count, bytes, block->distances);
    for (size_t i = 0; i < block->count; i++)
        block->distances[i] = ssk_code_distance(kernels, search->base, query, codes + i * bytes);
    return 0;
}

static void offer_by_distance(const search *search, size_t query, block *block, heap *best) {
    uint32_t least = scan_block(search, code_at(search->queries, query), block);
    double bound = heap_bound(best);
    for (size_t i = 0; i < block->count && least < bound; i++)
        if (block->distances[i] < bound) {
            heap_offer(best, (ranked){block->distances[i], block->first + i});
            bound = heap_bound(best);
        }
}

static void offer_by_signs_and_norms(const search *search, size_t query, block *block, heap *best) {
    scan_block(search, code_at(search->queries, query), block);
    double squared_query = squared_norm_at(search->queries, query);
    for (size_t i = 0; i < block->count; i++) {
        double squared_row = squared_norm_at(search->base, block->first + i);
        double inner = search->cosines[block->distances[i]] * sqrt(squared_query * squared_row);
        double value = geometry_of(search->measure, inner, squared_query, squared_row);
        heap_offer(best, (ranked){nearness_key(search->measure, value), block->first + i});
    }
}

static void offer_by_estimate(const search *search, size_t query, block *block, heap *best) {
    for (size_t row = block->first; row < block->first + block->count; row++) {
        double value = ssk_estimate_pair(search->kernels, search->queries, query, search->base, row,
                                         search->measure);
        heap_offer(best, (ranked){nearness_key(search->measure, value), row});
    }
}

static size_t codes_in_block(const ssk_sketches *base) {
    size_t fitting = BLOCK_BYTES / round_up(base->code_bytes, 4) / CODE_LANES * CODE_LANES;
    return min_size(max_size(fitting, CODE_LANES), MAX_BLOCK_CODES);
}

static void search_rows(const search *search, size_t first, size_t end, heap *heaps) {
    void (*const offers[])(const struct search *, size_t, block *, heap *) = {
        offer_by_distance, offer_by_signs_and_norms, offer_by_estimate};
    size_t most = codes_in_block(search->base);
    work_log log = {.meter = search->meter};
    block block;
    for (block.first = first; block.first < end && !is_stopped(search->meter);
         block.first += block.count) {
        block.count = min_size(most, end - block.first);
        block.transposed = can_transpose(search, &block);
        if (block.transposed)
            transpose(search->base, &block);
        for (size_t i = 0; i < search->tile_queries; i++)
            offers[search->ranking](search, search->first_query + i, &block, &heaps[i]);
        log_work(&log, block.count * search->tile_queries);
    }
}

static void search_tile(const search *search, int team, size_t top, ranked *entries, heap *heaps,
                        ssk_hit *hits) {
    size_t shares = (size_t)team, queries = search->tile_queries, rows = search->base->count;
#pragma omp parallel num_threads(team)
    {
#pragma omp for
        for (size_t share = 0; share < shares; share++) {
            for (size_t i = share * queries; i < (share + 1) * queries; i++)
                heaps[i] = (heap){entries + i * top, 0, top};
            search_rows(search, share_start(rows, shares, share),
                        share_start(rows, shares, share + 1), heaps + share * queries);
        }
#pragma omp for
        for (size_t i = 0; i < queries; i++) {
            if (is_stopped(search->meter))
                continue;
            for (const heap *other = heaps + i + queries; other < heaps + shares * queries;
                 other += queries)
                for (size_t entry = 0; entry < other->count; entry++)
                    heap_offer(&heaps[i], other->entries[entry]);
            size_t query = search->first_query + i;
            for (size_t rank = top; rank-- > 0;)
                hits[query * top + rank] =
                    ssk_describe_hit(search->kernels, search->queries, query, search->base,
                                     heap_pop(&heaps[i]).item, search->measure);
        }
    }
}

static const double *tabulate_cosines(size_t size, pool *pool) {
    double *cosines = ssk_take_raw(pool, size + 1, sizeof *cosines);
    for (size_t distance = 0; cosines && distance <= size; distance++)
        cosines[distance] = cos(M_PI * (double)distance / (double)size);
    return cosines;
}

ssk_status ssk_search(ssk_context *context, const ssk_sketches *base, const ssk_sketches *queries,
                      ssk_measure measure, size_t top, ssk_hit *hits) {
    TRY(ssk_check_comparison(context, base, queries, measure));
    if (top > base->count)
        return FAIL(context, SSK_INVALID_ARGUMENT, "the top %zu of %zu rows were asked for", top,
                    base->count);
    if (top == 0 || queries->count == 0)
        return SSK_OK;
    meter meter;
    search search = {.kernels = context->kernels,
                     .base = base,
                     .queries = queries,
                     .measure = measure,
                     .ranking = ranking_for(base, measure),
                     .meter = &meter};
    size_t tile =
        min_size(min_size(queries->count, MAX_TILE_QUERIES), divide_up(MAX_TILE_ENTRIES, top));
    double tile_cycles = (double)(tile * base->count) * (double)(base->code_bytes + 16) / 16;
    int team = main_team_for(context, tile_cycles);
    ssk_begin_meter(context, (double)base->count * (double)queries->count, &meter);

    pool pool = {0};
    heap *heaps = ssk_take_raw(&pool, (size_t)team * tile, sizeof *heaps);
    ranked *entries = ssk_take_raw(&pool, (size_t)team * tile, top * sizeof *entries);
    if (search.ranking == BY_SIGNS_AND_NORMS)
        search.cosines = tabulate_cosines(base->options.size, &pool);
    ssk_status status = pool.failed ? out_of_memory(context) : SSK_OK;
    for (; !status && search.first_query < queries->count; search.first_query += tile) {
        search.tile_queries = min_size(tile, queries->count - search.first_query);
        search_tile(&search, team, top, entries, heaps, hits);
        status = ssk_end_meter(&meter);
    }
    ssk_release(&pool);
    return status;
}
