/* Checking the caller's rows, and putting their entries in order. */
#pragma once

#include "core/dense_rows.h"

/* In messages, these count the rows from `first`. */

/* Checks the pointers, the offsets and a dense row's length. A `dim` of 0 allows any. */
ssk_status ssk_check_shape(ssk_context *context, const ssk_rows *rows, uint64_t dim, size_t first);
/* Checks that indices lie below `dim`. If they are known to ascend, only a row's last is read. */
ssk_status ssk_check_indices(ssk_context *context, const ssk_rows *rows, uint64_t dim, size_t first,
                             bool ascend);
/* Does both. */
ssk_status ssk_check_layout_from(ssk_context *context, const ssk_rows *rows, uint64_t dim,
                                 size_t first);
/* Refuses NaN and infinity. */
ssk_status ssk_check_values_from(ssk_context *context, const ssk_rows *rows, size_t first);
/* Refuses negative values. */
ssk_status ssk_check_weights_from(ssk_context *context, const ssk_rows *rows, size_t first);
/* Gives rows whose indices ascend without repeats; it copies into `pool` only if it must. */
ssk_status ssk_order_rows_from(ssk_context *context, const ssk_rows *rows, size_t first, pool *pool,
                               ssk_rows *ordered);

static inline ssk_status ssk_check_layout(ssk_context *context, const ssk_rows *rows,
                                          uint64_t dim) {
    return ssk_check_layout_from(context, rows, dim, 0);
}

static inline ssk_status ssk_check_values(ssk_context *context, const ssk_rows *rows) {
    return ssk_check_values_from(context, rows, 0);
}

static inline ssk_status ssk_order_rows(ssk_context *context, const ssk_rows *rows, pool *pool,
                                        ssk_rows *ordered) {
    return ssk_order_rows_from(context, rows, 0, pool, ordered);
}

/* Checks the layout and the values, and gives ordered rows of floats. */
ssk_status ssk_prepare_rows(ssk_context *context, const ssk_rows *rows, pool *pool,
                            ssk_rows *prepared);

/* The same bits for a dense row as for its ordered sparse form. */
double ssk_squared_norm(const kernel_table *kernels, row_view row);
/* Likewise, with a dense vector that covers the row's indices. */
double ssk_dot_dense(const kernel_table *kernels, row_view row, const float *dense);
