/* What the binary formats share: rows of fixed-width numbers. */
#pragma once

#include "program/io/format.h"
#include "program/io/spool.h"

enum { MAX_AXES = 64 };

typedef struct {
    char kind; /* as NumPy names them: b, i, u or f */
    uint8_t bytes;
    bool big_endian;
} element_type;

typedef struct {
    element_type type;
    size_t axes;
    uint64_t shape[MAX_AXES]; /* the first axis counts rows; the others are flattened */
    bool column_major;
    buffer row;
    spool whole; /* column-major only */
} array_state;

/* Call with the header consumed. Checks the shape against the file's size where that is known. */
ssk_status array_open(reader *reader);
ssk_status array_read_row(reader *reader, row_batch *batch);
void array_close(void *state);

/* Reads and converts the next reader->dim elements of the source. */
ssk_status array_read_elements(reader *reader, row_batch *batch);
/* Reads a part of a header. */
ssk_status read_header_bytes(reader *reader, void *to, size_t bytes);
