/* A workload is a problem that the harness verifies and times through the public API. Each family
 * of kernels has its own in bench/families; docs/benchmarks.md says what their shapes mean. */
#pragma once

#include "harness/labels.h"
#include "harness/probe.h"
#include "harness/tested.h"
#include "program/io/text/span.h"

typedef struct {
    uint64_t dim, size, batch;
    uint64_t top;   /* the rows that a search finds for each query; otherwise 0 */
    double density; /* of synthetic sparse rows; otherwise 0 */
    ssk_type type;  /* of dense rows' values */
} shape;

static inline bool is_sparse(shape shape) {
    return shape.density > 0;
}

/* A workload's name with a shape: one row of a plan. */
typedef struct {
    label kernel;
    shape shape;
} task;

bool is_same_task(const task *a, const task *b);

/* It follows the name of a workload at the precision int8. */
#define ROUNDED_MARK "-int8"

typedef struct workload workload;
typedef struct streams streams;

/* An output, and the sum of squares that its tolerance goes by. */
typedef struct {
    double sum, squares;
} expectation;

/* What one run of a problem does. */
typedef struct {
    double items;                /* in the workload's unit */
    double demands[LIMIT_COUNT]; /* the least that it needs of each */
    size_t input_bytes;
    bool uneven; /* its start need not run at the rate of the rest */
} problem_work;

/* A workload's data, and where its result lands. */
typedef struct problem {
    const workload *workload;
    shape shape;
    problem_work work;
    pool memory;
    sketching sketching;
    ssk_sketches *queries, *prepared;
    ssk_rows rows;
    ssk_rows typed_rows; /* the same values in the shape's type, unless that is float32 */
    const bool *allowed;
    const ssk_text *texts;
    ssk_rows sets;     /* that were last made of them */
    const void *input; /* what the read limit is measured on */
    void *output;      /* with `rows`, their codes are output too */
    size_t output_bytes;
    double setup_s, setup_bytes; /* in the methods suite */
} problem;

/* When a workload is timed without being named. */
typedef enum {
    AT_EVERY_DIM,
    AT_ITS_SHAPES, /* it is there so that the default sweep, and so the gate, calls every slot */
    ONLY_BY_NAME,
} role;

struct workload {
    const char *name, *method;
    role role;
    ssk_measure measure; /* of its search or its estimates */
    uint64_t nonzeros, bits;
    double allowed_share; /* of the rows, under a filter; otherwise 0 */
    uint64_t shingle_unit, shingle_width;
    const char *unit;
    /* Sets the shape from `data`, or makes data of the shape if that is NULL. */
    void (*prepare)(problem *problem, const ssk_rows *data);
    ssk_status (*run)(problem *problem);
    /* Fills the output from a result that lies elsewhere, outside the timing. It may be NULL. */
    void (*gather_output)(const problem *problem);
    /* Whether a few of the last run's outputs equal a naive computation's. NULL where none can be
     * computed alone. */
    bool (*is_right)(const problem *problem);
    double (*score)(problem *problem); /* the error of a method's angles */
    /* One output of a projection, computed naively, and the methods that keep its signs. */
    expectation (*naive_output)(const streams *streams, row_view row, size_t output);
    const char *sign_methods[2];
    /* Bytes of synthetic data and output, and the cost of a run in any unit. */
    double (*bytes)(shape shape), (*cost)(shape shape);
    /* Those of the default sweep besides its dims, where they have a batch. They have no size. */
    shape batch_shape, other_shapes[2];
    /* The family that does a batch's work, if that is not the workload's own. */
    const char *batch_family;
    bool takes_sparse_rows, takes_pieces, searches, prepares, rounds;
    bool ignores_size, dim_counts_bits;
    bool dim_counts_entries; /* of all the codes, rather than the codes */
};

/* Each of the library's methods has a workload under its own name. NULL past the last. */
const workload *kernel_at(size_t index);
const char *kernel_name(size_t index);
/* In any letter case. NULL if there is none. */
const workload *kernel_named(span name);
/* The family of kernels that does most of the work, with underscores as in its files' names. NULL
 * if there is none. */
const char *family_of(const workload *kernel, uint64_t batch);
/* Sketching a pair of vectors, and estimating their angle. Its `method` is NULL unless the name
 * is that of a method which can. */
workload pair_workload(const char *name);
/* It points into the task, whose name must be known. */
workload workload_of(const task *task, bool of_methods);
/* Why the tested build cannot run it, or NULL. */
const char *lack_for(const workload *workload, shape shape);
/* The memory that a synthetic problem needs. */
double bytes_of_problem(const workload *workload, shape shape);

problem begin_problem(const workload *workload, shape shape, const ssk_rows *data);
void end_problem(problem *problem);
