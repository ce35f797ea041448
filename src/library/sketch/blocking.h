/* How a projection's rows are cut into blocks, and shared among threads.
 *
 * Many rows: each thread takes blocks of rows through all their chunks. Few, long rows: the threads
 * take chunks, a wave at a time, and the sums are added in chunk order. Few rows and few chunks:
 * each thread takes some of the outputs. All three give the same bits. */
#pragma once

#include "sketch/projection.h"

typedef enum { SHARE_ROWS, SHARE_CHUNKS, SHARE_OUTPUTS } sharing;

typedef struct {
    sketch_job *job;
    const projection *projection;
    const code_kind *kind;
    size_t dim, chunks, stride;
    bool sparse; /* goes through sum_sparse */
    bool staged; /* rows are copied first, to centre them or make them dense */
    bool takes_norms;

    /* ssk_choose_blocks sets the rest. */
    bool batched; /* the rows of a block share their entries */
    sharing sharing;
    bool measures_chunks; /* the norms are taken chunk by chunk */
    size_t block_rows;
    size_t block_floats; /* in the sums of a block, with padding */
    size_t wave;         /* chunks whose sums are kept at a time */
    /* If whole chunks would leave threads idle, each thread takes an equal run of columns instead.
     * The runs are cut at multiples of this; otherwise it is 0. */
    size_t relay_columns;
} plan;

void ssk_choose_blocks(plan *plan, size_t team);
