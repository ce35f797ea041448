/* What the workloads share that sketch rows.
 *
 * Their naive checks compute a few outputs one term at a time, from the definitions in
 * docs/formats.md. They share no blocking, threads or kernels with the library, and so they see a
 * fault that `scalar` has too. */
#pragma once

#include <math.h>

#include "families/common/inputs.h"

void prepare_sketching(problem *problem, ssk_rows rows);
void prepare_projection(problem *problem, const ssk_rows *data);
/* Replaces the problem's sketches by those of these rows, at its workload's precision. */
ssk_status sketch_anew(const problem *problem, const ssk_rows *rows);
ssk_status run_sketching(problem *problem);
/* For kernels that meet each input with every output, and so are never short of reads. */
void count_products(problem *problem);
/* Dense rows can share their entries. Sparse ones have their own columns. */
size_t rows_sharing_entries(const problem *problem);

/* How many groups of `columns` neighbouring columns hold an entry, summed over the sparse rows. */
size_t count_occupied_groups(const problem *problem, uint64_t columns);

/* On rings, sparse rows need keys for their runs and signs, and an addition on each ring. */
void count_ring_entries(problem *problem, uint64_t run_columns, size_t rings);

/* The streams of keys that a seed has. */
struct streams {
    const ssk_options *options;
    uint64_t rows, columns, signs, rotations, elements, transforms;
};

streams streams_of(const problem *problem);
uint32_t word_of(const streams *streams, uint64_t row, uint64_t column);

typedef double entry_function(const streams *streams, size_t output, uint64_t column);
expectation matrix_output(const streams *streams, entry_function *entry, row_view row,
                          size_t output);

/* The first output of the first row, one in the middle, and the last of the last. */
bool holds_at_three_places(const problem *problem,
                           bool (*holds)(const struct problem *, size_t row, size_t output));
/* Floats or sign bits. `cbe` and `superbit` have no entry to compute alone, and pass. */
bool projection_is_right(const problem *problem);

/* The fields that every projection's workload has. */
#define PROJECTION                                                               \
    .run = run_sketching, .is_right = projection_is_right, .bytes = float_bytes, \
    .takes_sparse_rows = true
#define USUAL_BATCH \
    { .dim = 10000, .batch = 96 }
/* Those of a method that has no naive computation, and no limit but that of reading. */
#define ANY_METHOD                                                                            \
    .unit = "B/s", .prepare = prepare_projection, .run = run_sketching, .bytes = float_bytes, \
    .cost = count_inputs
