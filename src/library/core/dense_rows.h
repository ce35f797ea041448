/* Reading dense rows of any type and stride as floats. */
#pragma once

#include "base/rows.h"
#include "core/context.h"

/* So many floats stay in the L1 cache beside the work on them. */
enum { WIDENED_COLUMNS = 1024 };

/* The rows must be dense, and their layout checked. */
static inline dense_rows dense_view(const kernel_table *kernels, const ssk_rows *rows) {
    const ssk_array *array = array_of(rows);
    ptrdiff_t packed =
        (ptrdiff_t)(rows->dim * value_types[array ? array->type : SSK_FLOAT32].bytes);
    if (!array)
        return (dense_rows){(const char *)rows->values, packed, SSK_FLOAT32, NULL};
    ptrdiff_t stride = rows->count > 1 ? array->stride : packed;
    /* BLAS takes a stride as an int. */
    bool is_plain = array->type == SSK_FLOAT32 &&
                    (stride == packed || (stride > packed && stride <= INT32_MAX));
    return (dense_rows){array->values, stride, array->type,
                        is_plain ? NULL : kernels->widening.widen};
}

static inline void copy_floats(dense_rows rows, size_t row, size_t column, size_t count,
                               float *to) {
    const float *values = read_floats(rows, row, column, count, to);
    if (!rows.widen)
        memcpy(to, values, count * sizeof *to);
}

/* As ssk_rows, which point to `array`. */
static inline ssk_rows rows_from(dense_rows rows, size_t count, size_t dim, ssk_array *array) {
    return ssk_array_rows(array, rows.values, rows.type, count, dim, rows.stride);
}

/* Refuses NaN and infinity in a block of rows. The ranges say what the message calls them. */
ssk_status ssk_check_dense_values(ssk_context *context, dense_rows rows, range row_numbers,
                                  range columns);
/* As slice_rows, but for rows of any kind. Those of an array are widened into `floats`, unchecked,
 * and hold until that buffer is used again. */
ssk_status ssk_plain_slice(ssk_context *context, const ssk_rows *rows, range wanted, buffer *floats,
                           ssk_rows *slice);
/* Gives the rows as they are, or a copy of an array's in `pool`. */
ssk_status ssk_plain_rows(ssk_context *context, const ssk_rows *rows, pool *pool, ssk_rows *plain);
/* As ssk_dot_dense, for one of these rows. */
double ssk_dot_row(const kernel_table *kernels, dense_rows rows, size_t row, size_t dim,
                   const float *dense);
