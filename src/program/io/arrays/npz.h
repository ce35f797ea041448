/* NumPy's .npz: a zip archive of arrays, one of which is the rows, or SciPy's sparse matrix. */
#pragma once

#include "program/io/arrays/array.h"
#include "program/io/sparse/triplets.h"
#include "program/io/streams/zip.h"

/* An array that is read from start to end. */
typedef struct {
    const char *name;
    source source;
    element_type type;
    uint64_t left;
} npz_list;

typedef struct {
    array_state array; /* first, so that this is an array's state too */
    spool copy;        /* of an archive that is not a plain file */
    source archive;
    buffer entries;

    npz_list major, minor, values; /* indptr or row, indices or col, and data */
    bool is_csr;
    uint64_t next_offset;
    triplet_store store;
} npz_state;

/* NULL if the archive has no such array. */
const zip_entry *find_array(const npz_state *state, const char *name);
/* Leaves `member` at the array's data. */
ssk_status open_array(reader *reader, const zip_entry *entry, source *member, array_state *array);

ssk_status open_sparse_npz(reader *reader);
ssk_status read_sparse_npz_row(reader *reader, row_batch *batch);
