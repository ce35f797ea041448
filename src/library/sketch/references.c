/* Reference vectors, in a fixed order of operations: the mean row, and the first principal
 * direction by power iteration. */
#include <math.h>

#include "base/centre.h"
#include "core/rows.h"

/* The estimator that uses it is valid for any direction, so a rough one costs only variance. */
enum { MAX_ITERATIONS = 20 };
#define SETTLED_COSINE 0.99999
/* Rows are summed fastest in fours, unless a copy of four would be large. */
enum { CACHED_VALUES = 1 << 12, LONG_ROW = 1 << 16 };

/* Points `direction` along the sums, unless they are all zero. Returns whether it hardly moved. */
static bool turn_towards(const double *sums, size_t dim, float *direction) {
    double squares = 0, along = 0;
    for (size_t i = 0; i < dim; i++) {
        squares += sums[i] * sums[i];
        along += sums[i] * direction[i];
    }
    double length = sqrt(squares);
    for (size_t i = 0; length > 0 && i < dim; i++)
        direction[i] = (float)(sums[i] / length) + 0.0f;
    return along >= SETTLED_COSINE * length;
}

static ssk_status iterate(ssk_context *context, const ssk_rows *given, float *direction,
                          pool *pool) {
    ssk_rows rows;
    TRY(ssk_prepare_rows(context, given, pool, &rows));
    double *sums = ssk_take(pool, rows.dim, sizeof *sums);
    if (!sums)
        return out_of_memory(context);
    /* Positive like most data, and irregular, so that no simple row is at right angles to it. */
    for (size_t i = 0; i < rows.dim; i++)
        sums[i] = unit_interval(stream_key(0, i + 1));
    memset(direction, 0, rows.dim * sizeof *direction);
    turn_towards(sums, rows.dim, direction);
    for (size_t iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        memset(sums, 0, rows.dim * sizeof *sums);
        for (size_t i = 0; i < rows.count; i++)
            add_scaled_row(sums, row_at(&rows, i),
                           ssk_dot_dense(context->kernels, row_at(&rows, i), direction));
        if (turn_towards(sums, rows.dim, direction))
            break;
    }
    return SSK_OK;
}

/* Dense rows are checked a few at a time, so that they come from memory only once. */
static ssk_status sum_rows(ssk_context *context, const ssk_rows *given, centre_sums *centre,
                           pool *pool) {
    ssk_rows rows;
    if (given->offsets) {
        TRY(ssk_prepare_rows(context, given, pool, &rows));
        ssk_add_to_centre(centre, &rows);
        return SSK_OK;
    }
    TRY(ssk_check_layout(context, given, 0));
    size_t step = divide_up(CACHED_VALUES, given->dim);
    step = given->dim <= LONG_ROW ? round_up(step, 4) : step;
    dense_rows dense = dense_view(context->kernels, given);
    buffer widened = {0};
    ssk_status status = SSK_OK;
    for (range some = {0}; !status && some.first < given->count; some.first += step) {
        some.count = min_size(step, given->count - some.first);
        status = ssk_check_dense_values(context, skip_to(dense, some.first, 0), some,
                                        (range){0, given->dim});
        if (!status && !(status = ssk_plain_slice(context, given, some, &widened, &rows)))
            ssk_add_to_centre(centre, &rows);
    }
    ssk_discard(&widened);
    return status;
}

/* Without `concern`, wild rows count like any other. */
static ssk_status average(ssk_context *context, const ssk_rows *rows, float *mean,
                          ssk_concern *concern, pool *pool) {
    centre_sums centre = {.dim = rows->dim, .sums = ssk_take(pool, rows->dim, sizeof(double))};
    if (!centre.sums)
        return out_of_memory(context);
    TRY(sum_rows(context, rows, &centre, pool));
    if (concern && (*concern = ssk_leave_out_wild_rows(&centre)).verdict)
        TRY(sum_rows(context, rows, &centre, pool));
    write_mean(centre.sums, rows->dim, centre.rows, mean);
    return SSK_OK;
}

static ssk_status lack_of_dim(ssk_context *context, const char *name) {
    return FAIL(context, SSK_INVALID_ARGUMENT, "%s needs rows with a dim", name);
}

ssk_status ssk_principal_direction(ssk_context *context, const ssk_rows *rows, float *direction) {
    pool pool = {0};
    ssk_status status = rows->dim ? iterate(context, rows, direction, &pool)
                                  : lack_of_dim(context, "a principal direction");
    ssk_release(&pool);
    return status;
}

static ssk_status find_mean(ssk_context *context, const ssk_rows *rows, float *mean,
                            ssk_concern *concern) {
    pool pool = {0};
    ssk_status status =
        rows->dim ? average(context, rows, mean, concern, &pool) : lack_of_dim(context, "a mean");
    ssk_release(&pool);
    return status;
}

ssk_status ssk_mean_row(ssk_context *context, const ssk_rows *rows, float *mean) {
    return find_mean(context, rows, mean, NULL);
}

ssk_status ssk_find_centre(ssk_context *context, const ssk_rows *rows, float *centre,
                           ssk_concern *concern) {
    return find_mean(context, rows, centre, concern ? concern : &(ssk_concern){0});
}
