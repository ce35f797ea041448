#include "core/rows.h"

#include <inttypes.h>
#include <math.h>

#include "base/sort.h"

/* These two go by the sign of a difference, which vectorises. From 2^63 on they say no. */
static bool surely_below(row_view row, uint64_t dim) {
    uint64_t signs = 0;
    for (size_t entry = 0; entry < row.count; entry++)
        signs |= (dim - 1 - row.indices[entry]) | row.indices[entry];
    return !(signs >> 63);
}

static bool surely_ascends(row_view row) {
    uint64_t signs = row.count ? row.indices[0] : 0;
    for (size_t entry = 1; entry < row.count; entry++)
        signs |= (row.indices[entry] - row.indices[entry - 1] - 1) | row.indices[entry];
    return !(signs >> 63);
}

static ssk_status check_array(ssk_context *context, const ssk_array *array) {
    if ((size_t)array->type >= TYPE_COUNT)
        return FAIL(context, SSK_INVALID_ARGUMENT, "unknown type %d", (int)array->type);
    const value_type *type = &value_types[array->type];
    if (((uintptr_t)array->values | (uintptr_t)array->stride) % type->bytes)
        return FAIL(context, SSK_INVALID_ARGUMENT,
                    "for %s, the values' address and the stride must be multiples of %zu bytes",
                    type->name, type->bytes);
    return SSK_OK;
}

ssk_status ssk_check_shape(ssk_context *context, const ssk_rows *rows, uint64_t dim, size_t first) {
    if (!rows->offsets) {
        const ssk_array *array = array_of(rows);
        if (array)
            TRY(check_array(context, array));
        if (rows->count && (!(array ? array->values : rows->values) || !rows->dim))
            return FAIL(context, SSK_INVALID_ARGUMENT, "dense rows need values and a dim");
        if (rows->count && dim && rows->dim != dim)
            return FAIL(context, SSK_INCOMPATIBLE,
                        "the rows have %" PRIu64 " columns, not %" PRIu64, rows->dim, dim);
        return SSK_OK;
    }
    for (size_t i = 0; i < rows->count; i++)
        if (rows->offsets[i] > rows->offsets[i + 1])
            return FAIL(context, SSK_INVALID_DATA, "row %zu: the offsets decrease", first + i);
    if (!rows->indices && entry_count(rows))
        return FAIL(context, SSK_INVALID_ARGUMENT, "sparse rows need indices");
    return SSK_OK;
}

ssk_status ssk_check_indices(ssk_context *context, const ssk_rows *rows, uint64_t dim, size_t first,
                             bool ascend) {
    if (!dim || (rows->dim && rows->dim < dim))
        dim = rows->dim;
    for (size_t i = 0; rows->offsets && dim && i < rows->count; i++) {
        row_view row = row_at(rows, i);
        if (!row.count || (ascend ? row.indices[row.count - 1] < dim : surely_below(row, dim)))
            continue;
        for (size_t entry = 0; entry < row.count; entry++)
            if (row.indices[entry] >= dim)
                return FAIL(context, SSK_INVALID_DATA,
                            "row %zu: index %" PRIu64 " lies outside the %" PRIu64 " columns",
                            first + i, row.indices[entry], dim);
    }
    return SSK_OK;
}

ssk_status ssk_check_layout_from(ssk_context *context, const ssk_rows *rows, uint64_t dim,
                                 size_t first) {
    TRY(ssk_check_shape(context, rows, dim, first));
    return ssk_check_indices(context, rows, dim, first, false);
}

ssk_status ssk_check_values_from(ssk_context *context, const ssk_rows *rows, size_t first) {
    if (!rows->offsets)
        return ssk_check_dense_values(context, dense_view(context->kernels, rows),
                                      (range){first, rows->count}, (range){0, rows->dim});
    for (size_t i = 0; rows->values && i < rows->count; i++) {
        row_view row = row_at(rows, i);
        size_t bad = ssk_first_non_finite(row.values, row.count);
        if (bad < row.count)
            return FAIL(context, SSK_INVALID_DATA, "row %zu, column %" PRIu64 ": the value is %s",
                        first + i, index_at(row, bad), isnan(row.values[bad]) ? "NaN" : "infinite");
    }
    return SSK_OK;
}

static ssk_status check_weights(ssk_context *context, row_view part, size_t row, size_t start) {
    for (size_t entry = 0; part.values && entry < part.count; entry++)
        if (part.values[entry] < 0)
            return FAIL(context, SSK_INVALID_DATA,
                        "row %zu, column %" PRIu64 ": the weight is %g, but weighted Jaccard "
                        "similarity takes none below 0",
                        row, start + index_at(part, entry), part.values[entry]);
    return SSK_OK;
}

ssk_status ssk_check_weights_from(ssk_context *context, const ssk_rows *rows, size_t first) {
    _Alignas(64) float spare[WIDENED_COLUMNS];
    for (size_t i = 0; rows->offsets && rows->values && i < rows->count; i++)
        TRY(check_weights(context, row_at(rows, i), first + i, 0));
    for (size_t i = 0; !rows->offsets && i < rows->count; i++)
        for (size_t start = 0; start < rows->dim; start += WIDENED_COLUMNS) {
            size_t count = min_size(WIDENED_COLUMNS, rows->dim - start);
            const float *x =
                read_floats(dense_view(context->kernels, rows), i, start, count, spare);
            TRY(check_weights(context, (row_view){count, NULL, x}, first + i, start));
        }
    return SSK_OK;
}

static bool all_ascend(const ssk_rows *rows) {
    for (size_t i = 0; i < rows->count; i++) {
        row_view row = row_at(rows, i);
        if (row.count && !(row.indices[row.count - 1] >> 63) && surely_ascends(row))
            continue;
        for (size_t entry = 1; entry < row.count; entry++)
            if (row.indices[entry - 1] >= row.indices[entry])
                return false;
    }
    return true;
}

ssk_status ssk_order_rows_from(ssk_context *context, const ssk_rows *rows, size_t first, pool *pool,
                               ssk_rows *ordered) {
    *ordered = *rows;
    if (!rows->offsets || all_ascend(rows))
        return SSK_OK;
    size_t entries = entry_count(rows);
    uint64_t *offsets = ssk_take(pool, rows->count + 1, sizeof *offsets);
    uint64_t *indices = ssk_take_raw(pool, entries, sizeof *indices);
    uint64_t *spare = ssk_take_raw(pool, entries, sizeof *spare);
    float *values = rows->values ? ssk_take_raw(pool, entries, sizeof *values) : NULL;
    if (pool->failed)
        return out_of_memory(context);

    for (size_t i = 0; i < rows->count; i++) {
        row_view row = row_at(rows, i);
        uint64_t *sorted = memcpy(indices + offsets[i], row.indices, row.count * sizeof *sorted);
        size_t distinct = ssk_sort_distinct(sorted, row.count, spare);
        if (values && distinct < row.count)
            return FAIL(context, SSK_INVALID_DATA, "row %zu: an index appears twice", first + i);
        for (size_t entry = 0; values && entry < row.count; entry++)
            values[offsets[i] + lower_bound(sorted, distinct, row.indices[entry])] =
                row.values[entry];
        offsets[i + 1] = offsets[i] + distinct;
    }
    *ordered = ssk_sparse_rows(offsets, indices, values, rows->count, rows->dim);
    return SSK_OK;
}

ssk_status ssk_prepare_rows(ssk_context *context, const ssk_rows *rows, pool *pool,
                            ssk_rows *prepared) {
    TRY(ssk_check_layout(context, rows, 0));
    TRY(ssk_check_values(context, rows));
    return (rows->offsets ? ssk_order_rows : ssk_plain_rows)(context, rows, pool, prepared);
}

/* With NULL for `dense`, the row is multiplied by itself. */
double ssk_dot_dense(const kernel_table *kernels, row_view row, const float *dense) {
    if (!row.indices)
        return ssk_dot_row(kernels, (dense_rows){.values = (const char *)row.values}, 0, row.count,
                           dense);
    double total = 0;
    for (size_t entry = 0; entry < row.count;) {
        double lanes[NORM_LANES] = {0};
        uint64_t span = row.indices[entry] / NORM_SPAN;
        for (; entry < row.count && row.indices[entry] / NORM_SPAN == span; entry++) {
            double value = value_at(row, entry);
            uint64_t index = row.indices[entry];
            lanes[index % NORM_LANES] += value * (dense ? dense[index] : value);
        }
        total += sum_lanes(lanes);
    }
    return total;
}

double ssk_squared_norm(const kernel_table *kernels, row_view row) {
    return ssk_dot_dense(kernels, row, NULL);
}
