#include "core/dense_rows.h"

#include <math.h>

ssk_status ssk_widen(ssk_context *context, const void *values, ssk_type type, size_t count,
                     float *floats) {
    if ((size_t)type >= TYPE_COUNT)
        return FAIL(context, SSK_INVALID_ARGUMENT, "unknown type %d", (int)type);
    context->kernels->widening.widen((typed_values){values, type}, count, floats);
    return SSK_OK;
}

static ssk_status refuse_value(ssk_context *context, dense_rows at, float value, size_t row,
                               size_t column) {
    double wide = value;
    if (at.type == SSK_FLOAT64)
        memcpy(&wide, at.values, sizeof wide);
    if (isfinite(wide))
        return FAIL(context, SSK_INVALID_DATA,
                    "row %zu: %g is too large for a 32-bit float, in column %zu", row, wide,
                    column);
    return FAIL(context, SSK_INVALID_DATA, "row %zu, column %zu: the value is %s", row, column,
                isnan(value) ? "NaN" : "infinite");
}

ssk_status ssk_check_dense_values(ssk_context *context, dense_rows rows, range row_numbers,
                                  range columns) {
    _Alignas(64) float spare[WIDENED_COLUMNS];
    for (size_t row = 0; row < row_numbers.count; row++)
        for (size_t start = 0; start < columns.count; start += WIDENED_COLUMNS) {
            size_t count = min_size(WIDENED_COLUMNS, columns.count - start);
            const float *values = read_floats(rows, row, start, count, spare);
            size_t bad = ssk_first_non_finite(values, count);
            if (bad < count)
                return refuse_value(context, skip_to(rows, row, start + bad), values[bad],
                                    row_numbers.first + row, columns.first + start + bad);
        }
    return SSK_OK;
}

static ssk_status widen_rows(ssk_context *context, const ssk_rows *rows, range wanted,
                             float *floats, ssk_rows *plain) {
    if (!floats)
        return out_of_memory(context);
    dense_rows dense = dense_view(context->kernels, rows);
    for (size_t i = 0; i < wanted.count; i++)
        copy_floats(dense, wanted.first + i, 0, rows->dim, floats + i * rows->dim);
    *plain = ssk_dense_rows(floats, wanted.count, rows->dim);
    return SSK_OK;
}

ssk_status ssk_plain_slice(ssk_context *context, const ssk_rows *rows, range wanted, buffer *floats,
                           ssk_rows *slice) {
    if (!array_of(rows)) {
        *slice = slice_rows(rows, wanted.first, wanted.count);
        return SSK_OK;
    }
    floats->size = 0;
    return widen_rows(context, rows, wanted,
                      ssk_extend(floats, wanted.count, rows->dim * sizeof(float)), slice);
}

ssk_status ssk_plain_rows(ssk_context *context, const ssk_rows *rows, pool *pool, ssk_rows *plain) {
    if (!array_of(rows)) {
        *plain = *rows;
        return SSK_OK;
    }
    return widen_rows(context, rows, (range){0, rows->count},
                      ssk_take_raw(pool, rows->count, rows->dim * sizeof(float)), plain);
}

static double sum_squares(const kernel_table *kernels, typed_values x, size_t count) {
    _Alignas(64) double lanes[NORM_LANES] = {0};
    kernels->widening.add_squares(x, count, lanes);
    return sum_lanes(lanes);
}

double ssk_dot_row(const kernel_table *kernels, dense_rows rows, size_t row, size_t dim,
                   const float *dense) {
    _Alignas(64) float spare[NORM_SPAN];
    double total = 0;
    for (size_t start = 0; start < dim; start += NORM_SPAN) {
        size_t count = min_size(NORM_SPAN, dim - start);
        total += dense ? kernels->vectors.dot(read_floats(rows, row, start, count, spare),
                                              dense + start, count)
                       : sum_squares(kernels, values_of_row(rows, row, start), count);
    }
    return total;
}
