#include "core/row_reader.h"

static ssk_status prepare_one(ssk_context *context, const row_reader *reader, size_t index,
                              pool *pool, row_view *row) {
    const ssk_rows *rows = reader->rows;
    if (!rows->offsets)
        TRY(ssk_check_layout(context, rows, 0));
    ssk_array array;
    ssk_rows one = array_of(rows) ? rows_from(skip_to(dense_view(reader->kernels, rows), index, 0),
                                              1, rows->dim, &array)
                                  : slice_rows(rows, index, 1),
             ordered;
    TRY(ssk_check_layout_from(context, &one, reader->dim, index));
    TRY(ssk_check_values_from(context, &one, index));
    if (reader->of_weights)
        TRY(ssk_check_weights_from(context, &one, index));
    TRY(one.offsets ? ssk_order_rows_from(context, &one, index, pool, &ordered)
                    : ssk_plain_rows(context, &one, pool, &ordered));
    *row = row_at(&ordered, 0);
    return SSK_OK;
}

bool ssk_read_row(row_reader *reader, size_t index, atomic_size_t *first_faulty) {
    if (reader->holds_row && reader->index == index)
        return true;
    ssk_context unheard; /* beside its kernels, only its message is used, and only written */
    unheard.kernels = reader->kernels;
    ssk_release(&reader->memory);
    reader->index = index;
    reader->holds_row =
        prepare_one(&unheard, reader, index, &reader->memory, &reader->row) == SSK_OK;
    if (!reader->holds_row)
        lower_to(first_faulty, index);
    return reader->holds_row;
}

ssk_status ssk_explain_row(ssk_context *context, const row_reader *reader, size_t index) {
    if (index == SIZE_MAX)
        return SSK_OK;
    pool pool = {0};
    row_view row;
    ssk_status status = prepare_one(context, reader, index, &pool, &row);
    ssk_release(&pool);
    return status ? status : out_of_memory(context);
}
