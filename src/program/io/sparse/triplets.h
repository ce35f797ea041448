/* A sparse matrix whose entries come in any order. They are spooled to disk, and grouped by row. */
#pragma once

#include "program/io/format.h"
#include "program/io/streams/spool.h"

typedef struct {
    uint64_t row, column;
    double value;
} triplet;

typedef struct {
    uint64_t rows;
    spool arrived, grouped, row_ends;
} triplet_store;

/* Empty rows take no room in a file, so their number needs a limit of its own. */
ssk_status check_claimed_rows(reader *reader, uint64_t rows, uint64_t entries);
/* Once `arrived` has all the triplets, each within `rows`. */
ssk_status group_triplets(io_context *context, triplet_store *store);
ssk_status read_grouped_row(reader *reader, const triplet_store *store, row_batch *batch);
void close_triplets(triplet_store *store);

/* Adds one row's triplets, which it may reorder. Those for one place are summed, as SciPy does. */
ssk_status add_triplets(reader *reader, triplet *entries, size_t count, row_batch *batch);
