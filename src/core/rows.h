/* One view of dense rows, sparse rows and sets. */
#pragma once

#include "core/memory.h"

typedef struct {
    size_t count;
    const uint64_t *indices; /* NULL in a dense row */
    const float *values;     /* NULL in a set */
} row_view;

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

/* The position of the first NaN or infinity, or `count`. */
size_t ssk_first_non_finite(const float *values, size_t count);

/* Checks the pointers and offsets, and that indices lie below `dim` unless that is 0. */
ssk_status ssk_check_layout(ssk_context *context, const ssk_rows *rows, uint64_t dim);
/* Refuses NaN and infinity. */
ssk_status ssk_check_values(ssk_context *context, const ssk_rows *rows);
/* Gives rows whose indices ascend without repeats; it copies into `pool` only if it must. */
ssk_status ssk_order_rows(ssk_context *context, const ssk_rows *rows, pool *pool,
                          ssk_rows *ordered);
/* All three. */
ssk_status ssk_prepare_rows(ssk_context *context, const ssk_rows *rows, pool *pool,
                            ssk_rows *prepared);

/* Squared norms are summed in spans of this many columns, which threads can share. */
enum { NORM_SPAN = 4096 };
/* The same bits for a dense row as for its ordered sparse form. */
double ssk_squared_norm(const kernel_table *kernels, row_view row);
/* Likewise, with a dense vector that covers the row's indices. */
double ssk_dot_dense(const kernel_table *kernels, row_view row, const float *dense);

static inline void add_scaled_row(double *sums, row_view row, double weight) {
    for (size_t entry = 0; entry < row.count; entry++)
        sums[index_at(row, entry)] += weight * value_at(row, entry);
}

static inline bool bit_at(const uint8_t *bits, size_t position) {
    return bits[position / 8] >> (position % 8) & 1;
}

static inline void set_bit(uint8_t *bits, size_t position) {
    bits[position / 8] |= (uint8_t)(1u << (position % 8));
}
