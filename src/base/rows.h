/* One view of dense rows, sparse rows and sets. */
#pragma once

#include "base/bytes.h"
#include "simsketch.h"

typedef struct {
    size_t count;
    const uint64_t *indices; /* NULL in a dense row */
    const float *values;     /* NULL in a set */
} row_view;

/* NULL unless the rows come from ssk_array_rows. Such rows suit neither row_at nor slice_rows. */
static inline const ssk_array *array_of(const ssk_rows *rows) {
    bool is_array =
        !rows->values && !rows->offsets && rows->indices && *rows->indices == SSK_ARRAY_MARK;
    return is_array ? (const ssk_array *)rows->indices : NULL;
}

/* False for sets. */
static inline bool has_values(const ssk_rows *rows) {
    return rows->values || array_of(rows);
}

static inline row_view row_at(const ssk_rows *rows, size_t row) {
    if (!rows->offsets)
        return (row_view){rows->dim, NULL, rows->values + row * rows->dim};
    size_t first = rows->offsets[row], count = rows->offsets[row + 1] - first;
    if (count == 0)
        return (row_view){0, rows->offsets, NULL};
    return (row_view){count, rows->indices + first, rows->values ? rows->values + first : NULL};
}

static inline uint64_t index_at(row_view row, size_t entry) {
    return row.indices ? row.indices[entry] : entry;
}

static inline float value_at(row_view row, size_t entry) {
    return row.values ? row.values[entry] : 1.0f;
}

static inline size_t entry_count(const ssk_rows *rows) {
    return rows->offsets ? rows->offsets[rows->count] - rows->offsets[0] : rows->count * rows->dim;
}

static inline ssk_rows slice_rows(const ssk_rows *rows, size_t first, size_t count) {
    ssk_rows slice = *rows;
    slice.count = count;
    if (rows->offsets)
        slice.offsets += first;
    else
        slice.values += first * rows->dim;
    return slice;
}

static inline void add_scaled_row(double *sums, row_view row, double weight) {
    for (size_t entry = 0; entry < row.count; entry++)
        sums[index_at(row, entry)] += weight * value_at(row, entry);
}

static inline void write_mean(const double *sums, size_t dim, uint64_t rows, float *mean) {
    for (size_t i = 0; i < dim; i++)
        mean[i] = rows ? (float)(sums[i] / (double)rows) : 0;
}

/* The position of the first NaN or infinity, or `count`. */
size_t ssk_first_non_finite(const float *values, size_t count);
