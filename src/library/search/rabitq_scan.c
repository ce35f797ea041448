/* Scanning RaBitQ codes. A precise query looks each code up in its tables, a screen in floats drops
 * the rows that cannot enter its best, and the few others get their estimate. */
#include "search/distances.h"
#include "sketch/rabitq.h"

enum { MIN_SPREAD_QUERIES = 4, SPREAD_BYTES = 16384, SINGLE_BLOCK_BYTES = 4096 };

/* Gao and Long's choice: about 97% of the errors stay below this many standard deviations. */
#define BOUND_DEVIATIONS 1.9
/* Far more than floats lose in the screen, so it drops no row that could enter. */
#define SLACK 1e-5

typedef struct {
    row_terms terms;
    _Alignas(64) float keys[SCREEN_ROWS];
    _Alignas(64) uint8_t nibbles[];
} workspace;

static bool spreads(const search *search) {
    return search->kernels->rabitq.spread && search->tile_queries >= MIN_SPREAD_QUERIES &&
           search->base->code_bytes <= SPREAD_MAX_BYTES;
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
    if (search->measure == SSK_COSINE || search->measure == SSK_ANGLE)
        screen->normalise(&space->terms, block->count);
    if (search->reranks)
        screen->find_errors(&space->terms, block->count, base->options.size);
    block->transposed = spreads(search) ? kernel_rows(block) : 0;
    if (block->transposed)
        search->kernels->rabitq.spread(code_at(base, block->first), block->transposed,
                                       base->code_bytes, space->nibbles);
}

static void fill_sums(code_block *block, const uint8_t *tables) {
    const rabitq_kernels *kernels = &block->search->kernels->rabitq;
    const workspace *space = block->scratch;
    const uint8_t *codes = code_at(block->search->base, block->first);
    size_t bytes = block->search->base->code_bytes, done = block->transposed;
    if (done)
        kernels->scan_spread(tables, space->nibbles, done, bytes, block->distances);
    else
        kernels->scan(tables, codes, done = kernel_rows(block), bytes, block->distances);
    for (; done < block->count; done++)
        block->distances[done] = table_sum(tables, codes + done * bytes, bytes);
}

/* Times a row's error term, this bounds the error of the residuals' inner product. */
static double reach_of(const search *search, const rabitq_query *query) {
    return search->reranks ? BOUND_DEVIATIONS * query->factors.length /
                                 sqrt((double)rotated_length(&search->base->options) - 1)
                           : 0;
}

/* Keys are the negated inner product, the same over the row's length, or the squared distance. */
static query_terms terms_of(const search *search, const rabitq_query *query) {
    bool distance = search->measure == SSK_EUCLIDEAN;
    float times = distance ? 2 : 1;
    double middle = middle_sum(search->base->code_bytes);
    return (query_terms){
        .is_distance = distance,
        .along = query->factors.along,
        .zero = (float)(middle * (1 - SLACK) - 1),
        .step = times * query->step,
        .reach = times * (float)(reach_of(search, query) * (1 + 100 * SLACK)),
    };
}

/* The key that a row must not be above, to beat the worst of the best so far. */
static float screen_bound(const search *search, const rabitq_factors *query, const heap *best) {
    double worst = heap_bound(best), rest = square_of(query->length), key = worst, size = 0;
    if (isinf(worst))
        return INFINITY;
    if (search->measure == SSK_EUCLIDEAN)
        key = worst * worst - (size = rest);
    else if (search->measure != SSK_INNER_PRODUCT)
        key = (search->measure == SSK_ANGLE ? -cos(worst) : worst) *
              (size = sqrt(square_of(query->along) + rest));
    return (float)(key + SLACK * (fabs(key) + size) + 0x1p-120);
}

static void consider(code_block *block, size_t index, size_t row, uint32_t sum) {
    const search *search = block->search;
    const rabitq_query *query = factors_at(search->queries, index);
    const rabitq_factors *factors = factors_at(search->base, row);
    double product = residual_product(query, factors, sum, search->base->code_bytes);
    if (search->reranks)
        product += reach_of(search, query) *
                   sqrt(fabs((double)search->base->options.size * square_of(factors->slope) -
                             square_of(factors->length)));
    double value = rabitq_value(&query->factors, factors, product, search->measure);
    reranker *reranker = block->reranker;
    if (reranker) {
        if (nearness_key(search->measure, value) > heap_bound(heap_for(block, index)) ||
            !ssk_compare_rows(&reranker->comparer, index, row - reranker->first_row, &value))
            return;
        reranker->rescored++;
    }
    offer_value(block, index, row, value);
}

/* As `next_below`. */
static size_t next_within(const float *keys, size_t from, size_t count, float bound) {
    enum { RUN = 16 };
    for (; from + RUN <= count; from += RUN) {
        uint32_t above = 0;
#pragma GCC unroll 1
        for (size_t i = 0; i < RUN; i++)
            above += keys[from + i] > bound;
        if (above < RUN)
            break;
    }
    while (from < count && keys[from] > bound)
        from++;
    return from;
}

static void scan_screened(code_block *block, size_t index) {
    const search *search = block->search;
    const rabitq_query *query = factors_at(search->queries, index);
    workspace *space = block->scratch;
    fill_sums(block, query->tables);
    query_terms terms = terms_of(search, query);
    float bound = screen_bound(search, &query->factors, heap_for(block, index));
    if (!search->kernels->rabitq.any_within(&space->terms, block->distances, block->count, &terms,
                                            bound, space->keys))
        return;
    for (size_t i = 0; (i = next_within(space->keys, i, block->count, bound)) < block->count; i++) {
        consider(block, index, block->first + i, block->distances[i]);
        bound = screen_bound(search, &query->factors, heap_for(block, index));
    }
}

static void scan_unscreened(code_block *block, size_t index) {
    const rabitq_query *query = factors_at(block->search->queries, index);
    block->transposed = 0;
    fill_sums(block, query->tables);
    for (size_t i = 0; i < block->count; i++)
        consider(block, index, block->first + i, block->distances[i]);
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
    static const scanner screened = {NULL, begin_block, scan_screened},
                         unscreened = {.scan = scan_unscreened},
                         by_hamming = {ssk_begin_distance_tile, ssk_begin_distance_block,
                                       scan_by_hamming};
    const ssk_sketches *base = search->base, *queries = search->queries;
    if (!queries->of_queries && base->of_queries)
        return ssk_scan_by_estimate(search, pool);
    if (!queries->of_queries) {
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
    return base->of_queries || base->may_have_extreme_rows || queries->may_have_extreme_rows
               ? &unscreened
               : &screened;
}
