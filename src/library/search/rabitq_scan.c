/* Scanning RaBitQ codes. A precise query looks each code up in its tables, a screen in floats drops
 * the rows that cannot enter its best, and the few others get their estimate. With several bits a
 * value, the screen allows for the error of the signs, and the others are refined. */
#include "search/distances.h"
#include "search/prepared.h"
#include "search/rabitq_refine.h"

enum {
    MIN_SPREAD_QUERIES = 3,
    MOST_PACKED_QUERIES = 4,
    SPREAD_BYTES = 65536,
    SINGLE_BLOCK_BYTES = 4096
};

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

static bool is_by_direction(const search *search) {
    return search->measure == SSK_COSINE || search->measure == SSK_ANGLE;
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
    if (is_by_direction(search))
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
    space->waiting.count = space->waiting.put_off_count = 0;
    for (size_t i = 0; i < search->tile_queries; i++) {
        const rabitq_query *query = factors_at(search->queries, search->first_query + i);
        if (!search->queries->of_queries) {
            ssk_decode_query(search->queries, search->first_query + i,
                             (void *)decoded_query(block, search->tile_queries),
                             decoded_query(block, i));
            query = decoded_query(block, i);
        }
        bounded_query bounded = bound_query(search, query);
        space->queries[i] = (screened_query){bounded, screen_terms(search, bounded),
                                             search->first_query + i, INFINITY, INFINITY};
    }
}

static void end_tile(code_block *block) {
    workspace *space = block->scratch;
    ssk_refine_waiting(block, &space->waiting);
}

static screened_query *screened_at(const code_block *block, size_t index) {
    return ((workspace *)block->scratch)->queries + (index - block->search->first_query);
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

/* Those of the block are at hand in the layout that was scanned. */
static rabitq_factors factors_of(const code_block *block, size_t row) {
    const ssk_sketches *base = block->search->base;
    if (block->search->share_unit != TABLE_ROWS)
        return *(const rabitq_factors *)factors_at(base, row);
    packed_rows rows = packed_group(base, row);
    row %= TABLE_ROWS;
    return (rabitq_factors){*packed_factor(rows, 0, row), *packed_factor(rows, 1, row),
                            *packed_factor(rows, 2, row)};
}

/* Whether the row would pass the screen with half of the allowance for its error. In a batch, rows
 * that were put off would be read again for each query. */
static bool is_promising(const code_block *block, const screened_query *own, size_t row,
                         float key) {
    const search *search = block->search;
    if (search->tile_queries > MOST_PACKED_QUERIES || isinf(key))
        return true;
    rabitq_factors factors = factors_of(block, row);
    float square = factors.length * factors.length,
          error = fabsf((float)search->base->options.size * factors.slope * factors.slope - square);
    float margin = 2 * (own->bound - key), reach = own->terms.reach;
    return !(error * reach * reach >
             margin * margin *
                 (is_by_direction(search) ? square + factors.along * factors.along : 1));
}

/* The key is the screen's, or minus infinity without one. */
static void consider(code_block *block, screened_query *own, size_t row, uint32_t sum, float key) {
    const search *search = block->search;
    workspace *space = block->scratch;
    if (!admits(&block->best, row))
        return;
    if (search->ranks_roughly) {
        ssk_refine_later(block, &space->waiting, (waiting_pair){own, row, sum, key},
                         is_promising(block, own, row, key));
        return;
    }
    rabitq_factors factors = factors_of(block, row);
    double value =
        rabitq_value(&own->bounded.query->factors, &factors,
                     largest_product(search, &own->bounded, &factors, sum), search->measure);
    (search->reranks ? ssk_collect_exactly : collect_value)(&block->best, own->index, row, value);
}

static void consider_survivors(code_block *block, screened_query *own, size_t count,
                               const uint32_t *sums) {
    const workspace *space = block->scratch;
    for (const survivor *one = space->survivors; one < space->survivors + count; one++)
        if (!(one->key > current_bound(block, own)))
            consider(block, own, block->first + one->row, sums[one->row], one->key);
}

static void scan_screened(code_block *block, size_t index) {
    workspace *space = block->scratch;
    screened_query *own = screened_at(block, index);
    const uint32_t *sums = find_sums(block, index);
    size_t count =
        block->search->kernels->rabitq.screen(&space->terms, sums, block->count, &own->terms,
                                              current_bound(block, own), space->survivors);
    consider_survivors(block, own, count, sums);
}

static void scan_packed(code_block *block, size_t index) {
    const search *search = block->search;
    workspace *space = block->scratch;
    screened_query *own = screened_at(block, index);
    packed_query query = {own->bounded.query->tables, own->terms, (float)search->base->options.size,
                          is_by_direction(search)};
    size_t count = search->kernels->rabitq.screen_packed(
        packed_group(search->base, block->first), block->count, &query, current_bound(block, own),
        *space->sums, space->survivors);
    consider_survivors(block, own, count, *space->sums);
}

static void scan_unscreened(code_block *block, size_t index) {
    const uint32_t *sums = find_sums(block, index);
    for (size_t i = 0; i < block->count; i++)
        consider(block, screened_at(block, index), block->first + i, sums[i], -INFINITY);
}

static void scan_by_hamming(code_block *block, size_t index) {
    const search *search = block->search;
    const rabitq_factors *query = factors_at(search->queries, index),
                         *rows = factors_at(search->base, block->first);
    for (distance_run run = {0}; advance_run(block, index, INT32_MAX, &run);)
        for (size_t i = 0, row = run.first; i < run.count; i++, row++) {
            double product =
                (double)query->length * rows[row].length * search->cosines[block->distances[i]];
            collect_value(&block->best, index, block->first + row,
                          rabitq_value(query, rows + row, product, search->measure));
        }
}

/* One query waits for memory, and short blocks keep the codes and the factors both coming. */
const scanner *ssk_scan_rabitq(search *search, pool *pool) {
    static const scanner screened = {begin_tile, begin_block, scan_screened, end_tile},
                         unscreened = {begin_tile, NULL, scan_unscreened, end_tile},
                         packed = {begin_tile, NULL, scan_packed, end_tile},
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
    if (base->of_queries || base->may_have_extreme_rows || queries->may_have_extreme_rows)
        return &unscreened;
    if (!base->layout || search->rows.first % TABLE_ROWS ||
        (spreads(search) && search->tile_queries > MOST_PACKED_QUERIES))
        return &screened;
    search->share_unit = TABLE_ROWS;
    search->block_codes =
        search->tile_queries == 1
            ? SCREEN_ROWS
            : min_size(round_up(divide_up(BLOCK_CODE_BYTES, padded), TABLE_ROWS), SCREEN_ROWS);
    return &packed;
}
