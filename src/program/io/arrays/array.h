/* What the binary formats share: rows of fixed-width numbers. */
#pragma once

#include "program/io/format.h"
#include "program/io/streams/spool.h"

enum { MAX_AXES = 64, BFLOAT = 'E' };

typedef struct {
    char kind; /* as NumPy names them: b, i, u or f; or BFLOAT */
    uint8_t bytes;
    bool big_endian;
} element_type;

typedef struct {
    element_type type;
    size_t axes;
    uint64_t shape[MAX_AXES]; /* the first axis counts rows; the others are flattened */
    bool column_major;
    bool is_list; /* the file has one axis, which `shape` shows as one row */
    uint64_t columns;
    uint64_t bytes_after; /* of other arrays in the file */
    buffer row;
    spool whole; /* column-major only */
} array_state;

static inline bool is_float(element_type type) {
    return type.kind == 'f' || type.kind == BFLOAT;
}

/* For a shape as NumPy would have it: with fewer than two axes, the array is one row. */
void array_add_row_axis(array_state *state);
/* Refuses a file that has other than the `claimed` bytes of data. */
ssk_status array_check_size(reader *reader, uint64_t claimed, uint64_t present);
/* Call with the header consumed. Checks the shape against the file's size where that is known. */
ssk_status array_open(reader *reader);
ssk_status array_read_row(reader *reader, row_batch *batch);
void array_close(void *state);

/* Sets the reader's form and dim, for rows of so many elements. */
ssk_status array_settle(reader *reader, uint64_t columns);
/* Reads and converts the source's next row. */
ssk_status array_read_elements(reader *reader, row_batch *batch);
/* Whether the batch takes the elements as the file has them. Then they only need checking, once
 * they are its last row. */
bool array_is_stored_as_it_is(const reader *reader);
ssk_status array_check_last_row(reader *reader, const row_batch *batch);
/* Converts the one in the state. */
ssk_status array_convert_row(reader *reader, row_batch *batch);
double element_at(element_type type, const uint8_t *from);
/* False for a float that is not exactly an integer. */
bool integer_at(element_type type, const uint8_t *from, uint64_t *value, bool *negative);

/* Reads a part of a header. */
ssk_status read_header_bytes(reader *reader, source *source, void *to, size_t bytes);
/* Leaves the source at the data. With `takes_text`, the type's kind may be S or U as well. */
ssk_status read_npy_header(reader *reader, source *source, bool takes_text, array_state *state);
