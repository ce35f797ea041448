/* Scanning RaBitQ codes. A precise query looks each code up in its tables, a screen in floats drops
 * the rows that cannot enter its best, and the few others get their estimate. With several bits a
 * value, the screen allows for the error of the signs, and the others are refined. */
#include "search/distances.h"
#include "search/rabitq_refine.h"

enum { MIN_SPREAD_QUERIES = 3, SPREAD_BYTES = 65536, SINGLE_BLOCK_BYTES = 4096 };

/* What the screen needs of one query. */
typedef struct {
    bounded_query bounded;
    query_terms terms;
    double worst; /* of its best so far, when `bound` was found */
    float bound;
} screened_query;

typedef struct {
    row_terms terms;
    _Alignas(64) uint32_t sums[SPREAD_QUERIES][SCREEN_ROWS];
    survivor survivors[SCREEN_ROWS];
    screened_query queries[MAX_TILE_QUERIES];
    waiting_pairs waiting;
    _Alignas(64) uint8_t nibbles[];
} workspace;

static bool spreads(const search *search) {
    return search->kernels->rabitq.spread && search->tile_queries >= MIN_SPREAD_QUERIES &&
           search->base->code_bytes <= SPREAD_MAX_BYTES;
}

/* Stored rows that serve as queries are decoded into the end of the scratch. One more query's
 * room before them is spare. */
static rabitq_query *decoded_query(const code_block *block, size_t place) {
    const search *search = block->search;
    char *end = (char *)block->scratch + search->scratch_bytes;
    return (void *)(end - (place + 1) * rabitq_query_bytes(&search->base->options));
}

/* The kernels take whole groups and read whole pieces, which near the end would leave the codes. */
static size_t kernel_rows(const code_block *block) {
    size_t bytes = block->search->base->code_bytes,
           left = block->search->base->count - block->first;
    size_t overread = divide_up(round_up(bytes, TABLE_PIECE) - bytes, bytes);
    return min_size(round_up(block->count, TABLE_ROWS),
                    (left - min_size(left, overread)) / TABLE_ROWS * TABLE_ROWS);
}

static void begin_block(code_block *block) {
    const search *search = block->search;
    const ssk_sketches *base = search->base;
    workspace *space = block->scratch;
    const rabitq_kernels *screen = &search->kernels->rabitq;
    screen->unzip(factors_at(base, block->first), block->count, &space->terms);
    for (size_t row = block->count; row % TABLE_ROWS; row++) {
        put_factors((rabitq_factors){0}, row, &space->terms);
        space->terms.error[row] = 0;
    }
    if (search->measure == SSK_COSINE || search->measure == SSK_ANGLE)
        screen->normalise(&space->terms, block->count);
    if (uses_bound(search))
        screen->find_errors(&space->terms, block->count, base->options.size);
    block->transposed = spreads(search) ? kernel_rows(block) : 0;
    if (block->transposed)
        search->kernels->rabitq.spread(code_at(base, block->first), block->transposed,
                                       base->code_bytes, space->nibbles);
}

static void begin_tile(code_block *block) {
    const search *search = block->search;
    workspace *space = block->scratch;
    space->waiting.count = 0;
    for (size_t i = 0; i < search->tile_queries; i++) {
        const rabitq_query *query = factors_at(search->queries, search->first_query + i);
        if (!search->queries->of_queries) {
            ssk_decode_query(search->queries, search->first_query + i,
                             (void *)decoded_query(block, search->tile_queries),
                             decoded_query(block, i));
            query = decoded_query(block, i);
        }
        bounded_query bounded = bound_query(search, query);
        space->queries[i] =
            (screened_query){bounded, screen_terms(search, bounded), INFINITY, INFINITY};
    }
}

static void end_tile(code_block *block) {
    workspace *space = block->scratch;
    ssk_refine_waiting(block, &space->waiting);
}

static screened_query *screened_at(const code_block *block, size_t index) {
    return ((workspace *)block->scratch)->queries + (index - block->search->first_query);
}

static float current_bound(const code_block *block, size_t index) {
    screened_query *own = screened_at(block, index);
    double worst = heap_bound(heap_for(block, index));
    if (worst != own->worst)
        own->bound = screen_bound(block->search, &own->bounded.query->factors, own->worst = worst);
    return own->bound;
}

/* Spread codes are scanned for several queries, when the first of those has its turn. */
static const uint32_t *find_sums(const code_block *block, size_t index) {
    const search *search = block->search;
    const rabitq_kernels *kernels = &search->kernels->rabitq;
    workspace *space = block->scratch;
    size_t bytes = search->base->code_bytes, done = block->transposed,
           place = index - search->first_query;
    const uint8_t *codes = code_at(search->base, block->first),
                  *own = space->queries[place].bounded.query->tables;
    uint32_t *sums = space->sums[done ? place % SPREAD_QUERIES : 0];
    if (!done) {
        kernels->scan(own, codes, done = kernel_rows(block), bytes, sums);
    } else if (place % SPREAD_QUERIES == 0) {
        const uint8_t *tables[SPREAD_QUERIES];
        for (size_t q = 0; q < SPREAD_QUERIES; q++)
            tables[q] =
                space->queries[min_size(place + q, search->tile_queries - 1)].bounded.query->tables;
        kernels->scan_spread(tables, space->nibbles, done, bytes, *space->sums);
    }
    for (; done % TABLE_ROWS || done < block->count; done++)
        sums[done] = done < block->count ? table_sum(own, codes + done * bytes, bytes) : 0;
    return sums;
}

static void consider(code_block *block, size_t index, size_t row, uint32_t sum) {
    const search *search = block->search;
    const bounded_query *query = &screened_at(block, index)->bounded;
    if (search->ranks_roughly) {
        workspace *space = block->scratch;
        ssk_refine_later(block, &space->waiting, (waiting_pair){query, index, row, sum});
        return;
    }
    const rabitq_factors *factors = factors_at(search->base, row);
    double value = rabitq_value(&query->query->factors, factors,
                                largest_product(search, query, factors, sum), search->measure);
    reranker *reranker = block->reranker;
    if (reranker) {
        if (nearness_key(search->measure, value) > heap_bound(heap_for(block, index)) ||
            !ssk_compare_rows(&reranker->comparer, index, row - reranker->first_row, &value))
            return;
        reranker->rescored++;
#pragma omp atomic write
        reranker->used[row - reranker->first_row] = true;
    }
    offer_value(block, index, row, value);
}

static void scan_screened(code_block *block, size_t index) {
    workspace *space = block->scratch;
    const uint32_t *sums = find_sums(block, index);
    size_t count = block->search->kernels->rabitq.screen(
        &space->terms, sums, block->count, &screened_at(block, index)->terms,
        current_bound(block, index), space->survivors);
    for (const survivor *one = space->survivors; one < space->survivors + count; one++)
        if (!(one->key > current_bound(block, index)))
            consider(block, index, block->first + one->row, sums[one->row]);
}

static void scan_unscreened(code_block *block, size_t index) {
    const uint32_t *sums = find_sums(block, index);
    for (size_t i = 0; i < block->count; i++)
        consider(block, index, block->first + i, sums[i]);
}

static void scan_by_hamming(code_block *block, size_t index) {
    const search *search = block->search;
    const rabitq_factors *query = factors_at(search->queries, index),
                         *rows = factors_at(search->base, block->first);
    for (distance_run run = {0}; advance_run(block, index, INT32_MAX, &run);)
        for (size_t i = 0, row = run.first; i < run.count; i++, row++) {
            double product =
                (double)query->length * rows[row].length * search->cosines[block->distances[i]];
            offer_value(block, index, block->first + row,
                        rabitq_value(query, rows + row, product, search->measure));
        }
}

/* One query waits for memory, and short blocks keep the codes and the factors both coming. */
const scanner *ssk_scan_rabitq(search *search, pool *pool) {
    static const scanner screened = {begin_tile, begin_block, scan_screened, end_tile},
                         unscreened = {begin_tile, NULL, scan_unscreened, end_tile},
                         by_hamming = {ssk_begin_distance_tile, ssk_begin_distance_block,
                                       scan_by_hamming, NULL};
    const ssk_sketches *base = search->base, *queries = search->queries;
    if (!queries->of_queries && base->of_queries)
        return ssk_scan_by_estimate(search, pool);
    if (!queries->of_queries && !has_levels(&base->options)) {
        ssk_plan_distances(search);
        ssk_tabulate_cosines(search, pool);
        return &by_hamming;
    }
    size_t padded = round_up(base->code_bytes, TABLE_PIECE);
    size_t fitting = spreads(search) ? SPREAD_BYTES / (2 * padded) : SINGLE_BLOCK_BYTES / padded;
    search->block_codes = min_size(max_size(fitting / TABLE_ROWS, 1) * TABLE_ROWS,
                                   min_size(SCREEN_ROWS, MAX_BLOCK_CODES));
    search->scratch_bytes =
        sizeof(workspace) + (spreads(search) ? 2 * padded * search->block_codes : 0);
    if (!queries->of_queries)
        search->scratch_bytes += (search->tile_queries + 1) * rabitq_query_bytes(&base->options);
    search->ranks_roughly = has_levels(&base->options) && !search->reranks;
    return base->of_queries || base->may_have_extreme_rows || queries->may_have_extreme_rows
               ? &unscreened
               : &screened;
}
