#include "program/picked_rows.h"

#include "program/program.h"

void pick_row(picked_rows *picked, const ssk_rows *from, size_t index) {
    row_batch *batch = &picked->batch;
    const ssk_array *array = array_of(from);
    row_view row = array ? (row_view){0} : row_at(from, index);
    append(&batch->values, row.values, row.values ? row.count * sizeof *row.values : 0);
    append(&batch->indices, row.indices, row.indices ? row.count * sizeof *row.indices : 0);
    float *floats = array ? ssk_extend(&batch->values, from->dim, sizeof *floats) : NULL;
    if (floats)
        must(ssk_widen(context, (const char *)array->values + (ptrdiff_t)index * array->stride,
                       array->type, from->dim, floats));
    if ((array && !floats) || !batch_end_row(batch, from->offsets))
        die("out of memory");
    picked->rows =
        (ssk_rows){batch->count, from->dim, batch->values.size ? batch->values.data : NULL,
                   batch->offsets.data, batch->indices.data};
}
