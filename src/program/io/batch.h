/* Rows as a reader gives them. */
#pragma once

#include "base/memory.h"

typedef struct {
    uint64_t start, end; /* places in a file's text, counted as UTF-8 */
    uint64_t digest;     /* tells the records of empty sets apart, and is 0 for all others */
} text_extent;

/* Dense rows, and ready-made codes, lie in `values`. Sparse ones have count + 1 offsets. */
typedef struct {
    size_t count;
    buffer values, indices, offsets;
    buffer id_text, id_starts;
    buffer extents; /* of each row's record, if they are kept */
} row_batch;

static inline size_t batch_bytes(const row_batch *batch) {
    return batch->values.size + batch->indices.size + batch->id_text.size;
}

/* NULL if the file has no ids. */
const char *batch_id(const row_batch *batch, size_t row);
bool batch_add_id(row_batch *batch, const char *text, size_t length);
/* Makes a row of the entries that were added since the last. */
bool batch_end_row(row_batch *batch, bool sparse);
/* Goes back to the sizes in an earlier copy of the struct. */
void batch_undo(row_batch *batch, const row_batch *earlier);

typedef struct {
    size_t to, from, bytes;
} byte_move;

typedef struct {
    byte_move values, indices;
} entry_moves;

/* Appends some of another batch's rows, in two steps. Threads can share the second, which copies
 * the entries. */
bool batch_make_room(row_batch *batch, const row_batch *from, size_t first, size_t count,
                     entry_moves *moves);
void batch_fill_room(const row_batch *batch, const row_batch *from, const entry_moves *moves);

void batch_clear(row_batch *batch);
void batch_free(row_batch *batch);
