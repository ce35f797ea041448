/* Scanning float sketches. Inner products in floats rule out most rows, with a margin for their
 * rounding, and the few others get their estimate in doubles. A batch's products come from the
 * Gaussian micro-kernel, with the queries as its panel. */
#include "search/scan.h"

enum { MIN_PANEL_QUERIES = 8, MAX_PANEL_BYTES = 8 << 20, BLOCK_ROWS = 8 * TILE_VECTORS };

typedef struct {
    float bounds[MAX_TILE_QUERIES]; /* what a row's score must reach */
    double squares[MAX_TILE_QUERIES];
    float row_squares[BLOCK_ROWS];
    _Alignas(64) float products[TILE_VECTORS * (MAX_TILE_QUERIES + STRIP_ROWS)];
    _Alignas(64) float tile[TILE_VECTORS][PANEL_COLUMNS];
    _Alignas(64) float panels[];
} workspace;

/* A row's score is product * factor + offset: higher if nearer, and never below its true value. */
typedef struct {
    float factor, offset;
} scoring;

static const float *floats_at(const ssk_sketches *sketches, size_t row) {
    return (const void *)code_at(sketches, row);
}

/* Twice the worst relative error of a sum of products in floats. */
static double slack_of(const search *search) {
    return (double)(search->base->options.size + 16) * 0x1p-23;
}

static bool suits_floats(double square) {
    return square > 1e-24 && square < 1e24;
}

/* NaN lets the row through. */
static scoring scoring_of(const search *search, float square) {
    if (!suits_floats(square))
        return (scoring){NAN, NAN};
    if (search->measure == SSK_EUCLIDEAN)
        return (scoring){2, (float)(square * (2 * slack_of(search) - 1))};
    return search->measure == SSK_INNER_PRODUCT ? (scoring){1, (float)(square * slack_of(search))}
                                                : (scoring){1 / sqrtf(square), 0};
}

static void update_bound(const code_block *block, size_t query) {
    const search *search = block->search;
    workspace *space = block->scratch;
    size_t i = query - search->first_query;
    double worst = key_bound(&block->best, query), square = space->squares[i],
           slack = slack_of(search);
    double bound =
        isinf(worst) || !suits_floats(square) ? -INFINITY
        : search->measure == SSK_EUCLIDEAN    ? square * (1 - 2 * slack) - worst * worst
        : search->measure == SSK_INNER_PRODUCT
            ? -worst - square * slack
            : ((search->measure == SSK_ANGLE ? cos(worst) : -worst) - 2 * slack) * sqrt(square);
    space->bounds[i] = (float)clamp(bound, -INFINITY, 1e30);
}

static void consider(code_block *block, size_t query, size_t row, float product, scoring scoring) {
    const search *search = block->search;
    const workspace *space = block->scratch;
    if (product * scoring.factor + scoring.offset < space->bounds[query - search->first_query])
        return;
    ssk_collect_estimate(block, query, row);
    update_bound(block, query);
}

static void begin_queries(code_block *block) {
    const search *search = block->search;
    workspace *space = block->scratch;
    for (size_t i = 0; i < search->tile_queries; i++) {
        const float *query = floats_at(search->queries, search->first_query + i);
        space->squares[i] = search->kernels->vectors.dot(query, query, search->base->options.size);
        update_bound(block, search->first_query + i);
    }
}

static void scan_alone(code_block *block, size_t query) {
    const search *search = block->search;
    workspace *space = block->scratch;
    search->kernels->vectors.rough_products(
        floats_at(search->queries, query), floats_at(search->base, block->first), block->count,
        search->base->options.size, space->products, space->row_squares);
    for (size_t i = 0; i < block->count; i++)
        consider(block, query, block->first + i, space->products[i],
                 scoring_of(search, space->row_squares[i]));
}

static size_t panel_floats(const search *search, size_t columns) {
    return round_up(search->tile_queries, ROW_PADDING) * round_up(columns, 4);
}

/* One panel for each PANEL_COLUMNS columns. */
static void begin_panels(code_block *block) {
    const search *search = block->search;
    workspace *space = block->scratch;
    size_t size = search->base->options.size;
    begin_queries(block);
    memset(space->panels, 0, panel_floats(search, size) * sizeof(float));
    memset(space->tile, 0, sizeof space->tile);
    for (size_t start = 0; start < size; start += PANEL_COLUMNS) {
        size_t columns = min_size(PANEL_COLUMNS, size - start);
        for (size_t i = 0; i < search->tile_queries; i++) {
            const float *query = floats_at(search->queries, search->first_query + i) + start;
            float *lane = space->panels + panel_floats(search, start) +
                          (i - i % STRIP_ROWS) * round_up(columns, 4) + i % STRIP_ROWS;
            for (size_t column = 0; column < columns; column++)
                lane[column * STRIP_ROWS] = query[column];
        }
    }
}

static void multiply_rows(const search *search, workspace *space, size_t first, size_t rows,
                          size_t stride) {
    size_t size = search->base->options.size;
    memset(space->products, 0, TILE_VECTORS * stride * sizeof(float));
    for (size_t start = 0; start < size; start += PANEL_COLUMNS) {
        size_t columns = min_size(PANEL_COLUMNS, size - start);
        matrix_patch patch = {.rows = search->tile_queries, .columns = round_up(columns, 4)};
        for (size_t i = 0; i < rows; i++)
            memcpy(space->tile[i], floats_at(search->base, first + i) + start,
                   columns * sizeof(float));
        search->kernels->gaussian.matrix.multiply(&patch,
                                                  space->panels + panel_floats(search, start),
                                                  space->tile[0], rows, space->products, stride);
    }
}

static void scan_together(code_block *block) {
    const search *search = block->search;
    const vectors_kernels *kernels = &search->kernels->vectors;
    workspace *space = block->scratch;
    size_t queries = search->tile_queries, stride = round_up(queries, ROW_PADDING) + STRIP_ROWS;
    const float *rows = floats_at(search->base, block->first);
    kernels->rough_products(rows, rows, block->count, search->base->options.size, space->products,
                            space->row_squares);
    for (size_t i = 0; i < block->count; i++) {
        if (i % TILE_VECTORS == 0)
            multiply_rows(search, space, block->first + i, min_size(TILE_VECTORS, block->count - i),
                          stride);
        const float *products = space->products + i % TILE_VECTORS * stride;
        scoring scoring = scoring_of(search, space->row_squares[i]);
        if (kernels->any_reaches(products, space->bounds, queries, scoring.factor, scoring.offset))
            for (size_t query = 0; query < queries; query++)
                consider(block, search->first_query + query, block->first + i, products[query],
                         scoring);
    }
}

const scanner *ssk_scan_floats(search *search, pool *pool) {
    static const scanner alone = {begin_queries, .scan = scan_alone},
                         together = {begin_panels, .begin_block = scan_together};
    if (slack_of(search) > 0.01)
        return ssk_scan_by_estimate(search, pool);
    size_t panel_bytes = panel_floats(search, search->base->options.size) * sizeof(float);
    bool shares = search->tile_queries >= MIN_PANEL_QUERIES && panel_bytes <= MAX_PANEL_BYTES;
    search->block_codes = shares ? BLOCK_ROWS : min_size(search->block_codes, BLOCK_ROWS);
    search->scratch_bytes = sizeof(workspace) + (shares ? panel_bytes : 0);
    return shares ? &together : &alone;
}
