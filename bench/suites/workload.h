/* A workload is a problem that the harness verifies and times through the public API. Each family
 * of kernels has its own in bench/families; docs/benchmarks.md says what their shapes mean. */
#pragma once

#include "harness/probe.h"
#include "program/sketching.h"

typedef struct {
    uint64_t dim, size, batch;
} shape;

typedef struct workload workload;
typedef struct streams streams;

/* An output, and the sum of squares that its tolerance goes by. */
typedef struct {
    double sum, squares;
} expectation;

/* A workload's data, and where its result lands. */
typedef struct problem {
    const workload *workload;
    shape shape;
    pool memory;
    sketching sketching;
    ssk_sketches *queries;
    ssk_rows rows;
    const void *input; /* what the read limit is measured on */
    size_t input_bytes;
    void *output; /* with `rows`, their codes are output too */
    size_t output_bytes;
    double items;                /* in one run, in the workload's unit */
    double demands[LIMIT_COUNT]; /* the least that one run needs of each */
    bool uneven;                 /* its start need not run at the rate of the rest */
} problem;

struct workload {
    const char *name, *method;
    uint64_t nonzeros;
    const char *unit;
    /* Sets the shape from `data`, or makes data of the shape if that is NULL. */
    void (*prepare)(problem *problem, const ssk_rows *data);
    ssk_status (*run)(problem *problem);
    /* Whether a few of the last run's outputs equal a naive computation's. */
    bool (*is_right)(const problem *problem);
    /* One output of a projection, computed naively, and the methods that keep its signs. */
    expectation (*naive_output)(const streams *streams, row_view row, size_t output);
    const char *sign_methods[2];
    /* Bytes of synthetic data and output, and the cost of a run in any unit. */
    double (*bytes)(shape shape), (*cost)(shape shape);
    shape batch_shape; /* of its batch cell in the default sweep, if it has one; no size */
    double density;    /* of its synthetic rows; 0 for dense ones */
    bool takes_sparse_rows;
    bool ignores_size;
    bool dim_counts_entries; /* of all the codes, rather than the codes */
};

/* NULL past the last. */
const workload *kernel_at(size_t index);
const char *kernel_name(size_t index);

problem begin_problem(const workload *workload, shape shape, const ssk_rows *data);
/* Frees its data, and keeps what describes it. */
void end_problem(problem *problem);
