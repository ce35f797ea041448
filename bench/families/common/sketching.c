#include "families/common/sketching.h"

#include "base/sort.h"
#include "families/common/typed_rows.h"

/* Of the row's length. The library's normals are within 4e-4 of the exact ones, and it sums floats.
 * One chunk lost from 1e7 columns errs by ten times this. */
#define TOLERANCE 2e-3

void prepare_sketching(problem *problem, ssk_rows rows) {
    size_t entries = entry_count(&rows);
    problem->rows = rows;
    problem->shape.batch = rows.count;
    problem->shape.dim = divide_up(entries, max_size(rows.count, 1));
    if (rows.values)
        set_input(problem, rows.values, entries * sizeof *rows.values);
    else
        set_input(problem, rows.indices, entries * sizeof *rows.indices);
    if (problem->shape.type != SSK_FLOAT32)
        give_rows_their_type(problem);
    ssk_options options = options_of(problem);
    if (method_has(options.method,
                   SSK_NEEDS_DIM | SSK_SIZE_IS_DIM | SSK_NEEDS_REFERENCE | SSK_TAKES_CENTRE))
        options.dim = rows.dim;
    if (method_has(options.method, SSK_SIZE_IS_DIM))
        options.size = 0;
    problem->sketching = open_sketching(options, &rows);
}

/* Each row has equally many non-zeros, at random columns. */
static ssk_rows random_sparse_rows(shape shape, pool *pool) {
    size_t length = max_size((size_t)(shape.density * (double)shape.dim + 0.5), 1);
    uint64_t *offsets = take(pool, shape.batch + 1, sizeof *offsets),
             *indices = random_words(pool, length * shape.batch),
             *spare = take(pool, length, sizeof *spare);
    for (size_t row = 0; row < shape.batch; offsets[row + 1] = offsets[row] + length, row++) {
        uint64_t *own = indices + row * length;
        ssk_sort(own, length, spare);
        for (size_t i = 0; i < length; i++)
            own[i] = (uint64_t)(unit_interval(own[i]) * (double)(shape.dim - length + 1)) + i;
    }
    /* The columns have used up the start of the stream. */
    float *values = random_floats(pool, 2 * length * shape.batch) + length * shape.batch;
    return ssk_sparse_rows(offsets, indices, values, shape.batch, shape.dim);
}

void prepare_projection(problem *problem, const ssk_rows *data) {
    shape shape = problem->shape;
    if (is_sparse(shape)) {
        prepare_sketching(problem, random_sparse_rows(shape, &problem->memory));
        problem->shape = shape;
        return;
    }
    problem->work.uneven = data && data->offsets;
    prepare_sketching(
        problem, data ? first_rows(data, shape.batch)
                      : ssk_dense_rows(random_floats(&problem->memory, shape.dim * shape.batch),
                                       shape.batch, shape.dim));
}

void count_products(problem *problem) {
    problem->work.items = (double)entry_count(&problem->rows) * (double)problem->shape.size;
    problem->work.demands[LIMIT_READ] = 0;
}

size_t rows_sharing_entries(const problem *problem) {
    return problem->rows.offsets ? 1 : max_size(problem->rows.count, 1);
}

size_t count_occupied_groups(const problem *problem, uint64_t columns) {
    size_t groups = 0;
    for (size_t r = 0; problem->rows.offsets && r < problem->rows.count; r++) {
        row_view row = row_at(&problem->rows, r);
        for (size_t i = 0; i < row.count; i++)
            groups += i == 0 || row.indices[i] / columns != row.indices[i - 1] / columns;
    }
    return groups;
}

void count_ring_entries(problem *problem, uint64_t run_columns, size_t rings) {
    if (!problem->rows.offsets)
        return;
    problem->work.demands[LIMIT_KEYS] =
        (double)(count_occupied_groups(problem, run_columns) + count_occupied_groups(problem, 64));
    problem->work.demands[LIMIT_SCATTER] = (double)(entry_count(&problem->rows) * rings);
}

ssk_status sketch_anew(const problem *problem, const ssk_rows *rows) {
    if (problem->workload->rounds)
        TRY(tested.set_precision(tested.context, "int8"));
    tested.sketches_clear(problem->sketching.sketches);
    ssk_status status = tested.sketch(tested.context, problem->sketching.sketcher, rows,
                                      problem->sketching.sketches);
    if (problem->workload->rounds)
        tested.set_precision(tested.context, NULL);
    return status;
}

ssk_status run_sketching(problem *problem) {
    return sketch_anew(problem,
                       problem->shape.type == SSK_FLOAT32 ? &problem->rows : &problem->typed_rows);
}

streams streams_of(const problem *problem) {
    const ssk_options *options = tested.sketches_options(problem->sketching.sketches);
    uint64_t seed = options->seed;
    return (streams){options,
                     stream_of(seed, 1),
                     stream_of(seed, 2),
                     stream_of(seed, 3),
                     stream_of(seed, 4),
                     stream_of(seed, 5),
                     stream_of(seed, 7)};
}

uint32_t word_of(const streams *streams, uint64_t row, uint64_t column) {
    uint64_t row_key = stream_key(streams->rows, row), key = stream_key(streams->columns, column);
    uint32_t word = ((uint32_t)row_key ^ (uint32_t)key) * ((uint32_t)(key >> 32) | 1);
    return (word ^ word >> 16 ^ (uint32_t)(row_key >> 32)) * 0x7feb352d;
}

expectation matrix_output(const streams *streams, entry_function *entry, row_view row,
                          size_t output) {
    expectation expected = {0};
    for (size_t i = 0; i < row.count; i++) {
        double value = value_at(row, i), term = value * entry(streams, output, index_at(row, i));
        expected.sum += term;
        expected.squares += value * value / (double)streams->options->size + term * term;
    }
    return expected;
}

bool holds_at_three_places(const problem *problem,
                           bool (*holds)(const struct problem *, size_t row, size_t output)) {
    size_t rows = problem->rows.count, size = problem->shape.size;
    return tested.count(problem->sketching.sketches) == rows && holds(problem, 0, 0) &&
           holds(problem, rows / 2, size / 2) && holds(problem, rows - 1, size - 1);
}

static const workload *kernel_behind(const char *method, bool rounds) {
    for (size_t i = 0; kernel_at(i); i++) {
        const workload *kernel = kernel_at(i);
        if (kernel->rounds != rounds)
            continue;
        if (kernel->naive_output && strcmp(kernel->method, method) == 0)
            return kernel;
        for (size_t j = 0; j < COUNT_OF(kernel->sign_methods) && kernel->sign_methods[j]; j++)
            if (strcmp(kernel->sign_methods[j], method) == 0)
                return kernel;
    }
    return NULL;
}

static bool projection_holds(const problem *problem, size_t index, size_t output) {
    const ssk_sketches *sketches = problem->sketching.sketches;
    streams streams = streams_of(problem);
    const workload *kernel = kernel_behind(streams.options->method, problem->workload->rounds);
    if (!kernel)
        return true;
    expectation expected = kernel->naive_output(&streams, row_at(&problem->rows, index), output);
    /* The least normal float covers sums that underflow. */
    double sum = expected.sum, tolerance = TOLERANCE * sqrt(expected.squares) + 0x1p-126;
    if (tested.codes_type(sketches) == SSK_BITS)
        return fabs(sum) <= tolerance || bit_at(tested_code(sketches, index), output) == (sum > 0);
    return fabs(load_float(tested_code(sketches, index) + 4 * output) - sum) <= tolerance;
}

bool projection_is_right(const problem *problem) {
    return holds_at_three_places(problem, projection_holds);
}
