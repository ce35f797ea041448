/* Gaussian rows made orthonormal, in O(size²) memory.
 *
 * With G Gᵀ = L Lᵀ, the rows of L⁻¹ G are what Gram-Schmidt would give. So a sketch is the Gaussian
 * one followed by a triangular solve. Above dim / 2 rows the Gram matrix is ill-conditioned; then G
 * is no larger than 2 size², and QR turns it into stored orthonormal blocks. */
#include <math.h>

#include "base/blas.h"
#include "core/locks.h"
#include "sketch/projection.h"

enum {
    GRAM_COLUMNS = 4 * PANEL_COLUMNS,
    FLOAT_SUM_PANELS = 16,
    MAX_ENTRIES = 1 << 30,
    QR_BLOCK = 64
};

static bool stores_basis(const ssk_sketcher *sketcher) {
    return 2 * sketcher->blank->options.size > sketcher->blank->options.dim;
}

/* Writes columns [first, first + columns) of G, one after another. */
static void write_columns(const kernel_table *kernels, const ssk_sketcher *sketcher, uint64_t first,
                          size_t columns, float *to) {
    size_t size = sketcher->blank->options.size;
    enum { WIDTH = 64 };
    float panel[ROW_PADDING * WIDTH];
    for (size_t start = 0; start < columns; start += WIDTH)
        for (size_t row = 0; row < size; row += ROW_PADDING) {
            size_t width = min_size(WIDTH, columns - start),
                   rows = min_size(ROW_PADDING, size - row);
            ssk_fill_gaussian(kernels, sketcher, row, rows, first + start, width, panel);
            for (size_t column = 0; column < width; column++)
                for (size_t strip = 0; strip < rows; strip += STRIP_ROWS)
                    memcpy(to + (start + column) * size + row + strip,
                           panel + strip * width + column * STRIP_ROWS,
                           min_size(STRIP_ROWS, rows - strip) * sizeof *to);
        }
}

/* Each thread sums a few panels in float with its own BLAS calls, then adds them in double. */
static ssk_status sum_gram(ssk_context *context, const ssk_sketcher *sketcher, double *gram,
                           pool *pool) {
    size_t size = sketcher->blank->options.size, dim = sketcher->blank->options.dim;
    size_t width = min_size(GRAM_COLUMNS, dim), span = width * FLOAT_SUM_PANELS;
    int team = dim > span ? whole_team(context) : 1;
    float *panels = ssk_take_raw(pool, (size_t)team * width, size * sizeof *panels);
    float *sums = ssk_take(pool, (size_t)team * size, size * sizeof *sums);
    if (pool->failed)
        return out_of_memory(context);
    meter meter;
    ssk_begin_meter(context, (double)dim, &meter);
    work_log log = {.meter = &meter};
#pragma omp parallel for ordered schedule(static, 1) firstprivate(log) num_threads(team)
    for (size_t first = 0; first < dim; first += span) {
        float *panel = panels + thread_number() * width * size;
        float *sum = sums + thread_number() * size * size;
        for (size_t start = first; start < min_size(first + span, dim) && !is_stopped(&meter);
             start += width) {
            size_t columns = min_size(width, dim - start);
            write_columns(context->kernels, sketcher, start, columns, panel);
            int previous = ssk_enter_blas(1);
            ssk_blas.ssyrk(COLUMN_MAJOR, LOWER, AS_IS, (int)size, (int)columns, 1, panel, (int)size,
                           start > first ? 1 : 0, sum, (int)size);
            ssk_leave_blas(previous);
            log_work(&log, columns);
        }
#pragma omp ordered
        for (size_t i = 0, end = is_stopped(&meter) ? 0 : size * size; i < end; i++)
            gram[i] += sum[i];
    }
    return ssk_end_meter(&meter);
}

/* For LAPACK, which may use all the context's threads. Returns what `end_factoring` needs. */
static int begin_factoring(const ssk_context *context) {
    ssk_lock_libraries();
    return ssk_enter_blas(whole_team(context));
}

static void end_factoring(int previous) {
    ssk_leave_blas(previous);
    ssk_unlock_libraries();
}

/* The state becomes L, column by column. */
static ssk_status factor_gram(ssk_context *context, ssk_sketcher *sketcher, pool *pool) {
    size_t size = sketcher->blank->options.size;
    float *factor = sketcher->state = ssk_take_raw(&sketcher->memory, size * size, sizeof *factor);
    double *gram = ssk_take(pool, size * size, sizeof *gram);
    if (!factor || !gram)
        return out_of_memory(context);
    TRY(sum_gram(context, sketcher, gram, pool));
    int order = (int)size, failure, previous = begin_factoring(context);
    ssk_blas.dpotrf("L", &order, gram, &order, &failure, 1);
    end_factoring(previous);
    if (failure)
        return FAIL(context, SSK_INVALID_ARGUMENT, "this seed gives dependent rows; try another");
    for (size_t i = 0; i < size * size; i++)
        factor[i] = (float)gram[i];
    return SSK_OK;
}

/* By QR of the transpose. Gram-Schmidt's factor has a positive diagonal; LAPACK's need not. */
static void orthonormalise(float *block, size_t rows, size_t dim, size_t stride, double *work) {
    double *reflectors = work + rows * dim, *diagonal = reflectors + rows;
    for (size_t column = 0; column < dim; column++)
        for (size_t row = 0; row < rows; row++)
            work[row * dim + column] = block[column * stride + row];
    int m = (int)dim, n = (int)rows, spare = QR_BLOCK * n, failure;
    ssk_blas.dgeqrf(&m, &n, work, &m, reflectors, diagonal + rows, &spare, &failure);
    for (size_t row = 0; row < rows; row++)
        diagonal[row] = copysign(1, work[row * dim + row]);
    ssk_blas.dorgqr(&m, &n, &n, work, &m, reflectors, diagonal + rows, &spare, &failure);
    for (size_t column = 0; column < dim; column++)
        for (size_t row = 0; row < rows; row++)
            block[column * stride + row] = (float)(work[row * dim + column] * diagonal[row]);
}

/* The state becomes the whole matrix, column by column, in independent blocks of dim rows. */
static ssk_status build_basis(ssk_context *context, ssk_sketcher *sketcher, pool *pool) {
    size_t size = sketcher->blank->options.size, dim = sketcher->blank->options.dim;
    float *basis = sketcher->state = ssk_take_raw(&sketcher->memory, size * dim, sizeof *basis);
    double *work = ssk_take_raw(pool, min_size(size, dim) * (dim + 2 + QR_BLOCK), sizeof *work);
    if (!basis || !work)
        return out_of_memory(context);
    write_columns(context->kernels, sketcher, 0, dim, basis);
    for (size_t row = 0; row < size; row += dim) {
        TRY(ssk_checkpoint(context, (double)row / (double)size));
        int previous = begin_factoring(context);
        orthonormalise(basis + row, min_size(dim, size - row), dim, size, work);
        end_factoring(previous);
    }
    return SSK_OK;
}

static ssk_status prepare(ssk_context *context, ssk_sketcher *sketcher) {
    size_t size = sketcher->blank->options.size, dim = sketcher->blank->options.dim;
    TRY(ssk_load_blas(&context->message, sketcher->blank->method->name));
    if (size * (stores_basis(sketcher) ? dim : size) > MAX_ENTRIES)
        return FAIL(context, SSK_INVALID_ARGUMENT,
                    "%s of size %zu would need a factor of over 4 GB; use a Gaussian method",
                    sketcher->blank->method->name, size);
    TRY(ssk_prepare_matrix(context, sketcher));
    sketcher->scale = (float)sqrt((double)dim / (double)size);
    pool pool = {0};
    ssk_status status =
        (stores_basis(sketcher) ? build_basis : factor_gram)(context, sketcher, &pool);
    ssk_release(&pool);
    return status;
}

/* BLAS needs a chunk as floats. */
static size_t scratch_bytes(const ssk_sketcher *sketcher, size_t vectors) {
    size_t columns = min_size(sketcher->blank->options.dim, sketcher->chunk_columns);
    return stores_basis(sketcher) ? vectors * columns * sizeof(float)
                                  : ssk_matrix_scratch_bytes(sketcher, vectors);
}

static void sum_chunk(const projector *projector, const dense_chunk *chunk, float *sums) {
    if (!stores_basis(projector->sketcher)) {
        ssk_sum_gaussian_chunk(projector, chunk, sums);
        return;
    }
    const float *basis = projector->sketcher->state;
    float *widened = projector->scratch;
    size_t stride = chunk->rows.widen ? chunk->columns : (size_t)chunk->rows.stride / sizeof(float);
    const float *x = read_floats(chunk->rows, 0, 0, chunk->columns, widened);
    for (size_t v = 1; v < chunk->vectors; v++)
        read_floats(chunk->rows, v, 0, chunk->columns, widened + v * chunk->columns);
    int previous = ssk_enter_blas(1);
    ssk_blas.sgemm(COLUMN_MAJOR, AS_IS, AS_IS, (int)projector->size, (int)chunk->vectors,
                   (int)chunk->columns, 1, basis + chunk->first * projector->size,
                   (int)projector->size, x, (int)stride, 0, sums, (int)projector->stride);
    ssk_leave_blas(previous);
    log_work(projector->log, chunk->vectors * chunk->columns);
}

static void sum_sparse(const projector *projector, row_view row, float *totals) {
    if (!stores_basis(projector->sketcher)) {
        ssk_sum_gaussian_sparse(projector, row, totals);
        return;
    }
    const float *basis = projector->sketcher->state;
    for (size_t entry = 0; entry < row.count; entry++)
        for (size_t i = 0; i < projector->size; i++)
            totals[i] += value_at(row, entry) * basis[row.indices[entry] * projector->size + i];
}

static void solve(const projector *projector, float *totals, size_t vectors) {
    if (stores_basis(projector->sketcher))
        return;
    int size = (int)projector->size, previous = ssk_enter_blas(1);
    ssk_blas.strsm(COLUMN_MAJOR, ON_THE_LEFT, LOWER, AS_IS, NON_UNIT, size, (int)vectors, 1,
                   projector->sketcher->state, size, totals, (int)projector->stride);
    ssk_leave_blas(previous);
}

const projection ssk_orthogonal_projection = {
    .prepare = prepare,
    .scratch_bytes = scratch_bytes,
    .sum_chunk = sum_chunk,
    .sum_sparse = sum_sparse,
    .transform = solve,
    .has_matrix = true,
    .block_rows = GAUSSIAN_BLOCK_ROWS,
    .tile_vectors = TILE_VECTORS,
};
