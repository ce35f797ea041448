/* Rows that are checked and ordered one at a time, for calls that need only a few of many. */
#pragma once

#include "core/meter.h"
#include "core/rows.h"

/* One thread's. Start it as {kernels, rows, dim, of_weights}. */
typedef struct {
    const kernel_table *kernels;
    const ssk_rows *rows;
    uint64_t dim; /* that the indices must lie below too, unless it is 0 */
    bool of_weights, holds_row;
    size_t index;
    row_view row;
    pool memory;
} row_reader;

/* Makes `reader->row` that row, in order. If it is faulty, lowers `first_faulty` to its number. */
bool ssk_read_row(row_reader *reader, size_t index, atomic_size_t *first_faulty);
/* Says what is wrong with that row; SSK_OK for SIZE_MAX. */
ssk_status ssk_explain_row(ssk_context *context, const row_reader *reader, size_t index);
