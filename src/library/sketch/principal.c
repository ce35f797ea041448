/* The first principal direction, by power iteration in a fixed order of operations. */
#include <math.h>

#include "core/rows.h"

/* The estimator that uses it is valid for any direction, so a rough one costs only variance. */
enum { MAX_ITERATIONS = 20 };
#define SETTLED_COSINE 0.99999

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

ssk_status ssk_principal_direction(ssk_context *context, const ssk_rows *rows, float *direction) {
    if (rows->dim == 0)
        return FAIL(context, SSK_INVALID_ARGUMENT, "a principal direction needs rows with a dim");
    pool pool = {0};
    ssk_status status = iterate(context, rows, direction, &pool);
    ssk_release(&pool);
    return status;
}
