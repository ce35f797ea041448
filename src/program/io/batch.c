#include "program/io/batch.h"

const char *batch_id(const row_batch *batch, size_t row) {
    return batch->id_starts.size
               ? (const char *)batch->id_text.data + ((const size_t *)batch->id_starts.data)[row]
               : NULL;
}

bool batch_add_id(row_batch *batch, const char *text, size_t length) {
    return ssk_append(&batch->id_starts, &batch->id_text.size, sizeof(size_t)) &&
           ssk_append(&batch->id_text, text, length) && ssk_append(&batch->id_text, "", 1);
}

static bool add_offset(row_batch *batch, uint64_t offset) {
    return (batch->offsets.size || ssk_append(&batch->offsets, &(uint64_t){0}, sizeof offset)) &&
           ssk_append(&batch->offsets, &offset, sizeof offset);
}

bool batch_end_row(row_batch *batch, bool sparse) {
    batch->count++;
    return !sparse || add_offset(batch, batch->indices.size / sizeof(uint64_t));
}

void batch_undo(row_batch *batch, const row_batch *earlier) {
    batch->count = earlier->count;
    batch->values.size = earlier->values.size;
    batch->indices.size = earlier->indices.size;
    batch->offsets.size = earlier->offsets.size;
    batch->id_text.size = earlier->id_text.size;
    batch->id_starts.size = earlier->id_starts.size;
    batch->extents.size = earlier->extents.size;
}

/* `from` has equal parts for each of `parts` items. */
static bool plan_move(buffer *to, const buffer *from, size_t parts, size_t first, size_t count,
                      byte_move *move) {
    size_t bytes = from->size ? from->size / parts : 0;
    *move = (byte_move){to->size, first * bytes, count * bytes};
    return !move->bytes || ssk_extend(to, move->bytes, 1);
}

bool batch_make_room(row_batch *batch, const row_batch *from, size_t first, size_t count,
                     entry_moves *moves) {
    *moves = (entry_moves){0};
    bool added = !from->extents.size ||
                 ssk_append(&batch->extents, (text_extent *)from->extents.data + first,
                            count * sizeof(text_extent));
    for (size_t row = first; row < first + count && batch_id(from, row); row++)
        added = added && batch_add_id(batch, batch_id(from, row), strlen(batch_id(from, row)));
    batch->count += count;
    if (!from->offsets.size)
        return added &&
               plan_move(&batch->values, &from->values, from->count, first, count, &moves->values);
    const uint64_t *offsets = from->offsets.data;
    size_t start = offsets[first], entries = offsets[first + count] - start;
    for (size_t row = first; row < first + count; row++)
        added = added &&
                add_offset(batch, batch->indices.size / sizeof *offsets + offsets[row + 1] - start);
    return added &&
           plan_move(&batch->indices, &from->indices, offsets[from->count], start, entries,
                     &moves->indices) &&
           plan_move(&batch->values, &from->values, offsets[from->count], start, entries,
                     &moves->values);
}

static void make_move(const buffer *to, const buffer *from, byte_move move) {
    if (move.bytes)
        memcpy((char *)to->data + move.to, (char *)from->data + move.from, move.bytes);
}

void batch_fill_room(const row_batch *batch, const row_batch *from, const entry_moves *moves) {
    make_move(&batch->values, &from->values, moves->values);
    make_move(&batch->indices, &from->indices, moves->indices);
}

void batch_clear(row_batch *batch) {
    batch_undo(batch, &(row_batch){0});
}

void batch_free(row_batch *batch) {
    ssk_discard(&batch->values);
    ssk_discard(&batch->indices);
    ssk_discard(&batch->offsets);
    ssk_discard(&batch->id_text);
    ssk_discard(&batch->id_starts);
    ssk_discard(&batch->extents);
}
