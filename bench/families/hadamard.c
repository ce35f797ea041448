#include "families/common/sketching.h"

static size_t hadamard_width(size_t size) {
    size_t width = 256;
    while (width < size)
        width *= 2;
    return width;
}

/* Each stage of a transform takes an addition for each value. */
static void prepare_hadamard(problem *problem, const ssk_rows *data) {
    prepare_projection(problem, data);
    size_t width = hadamard_width(problem->shape.size);
    problem->work.demands[LIMIT_FMA] =
        3 * (double)(problem->rows.count * width) * __builtin_ctzll(width);
    count_ring_entries(problem, width / 2, 2);
}

static double sign_at(uint64_t stream, uint64_t index) {
    return stream_key(stream, index / 64) >> index % 64 & 1 ? -1 : 1;
}

static expectation hadamard_output(const streams *streams, row_view row, size_t output) {
    size_t size = streams->options->size, width = hadamard_width(size);
    pool pool = {0};
    double *values = take(&pool, width, sizeof *values), squares = 0;
    for (size_t i = 0; i < row.count; i++) {
        uint64_t column = index_at(row, i), half = width / 2;
        uint64_t key = stream_key(streams->rotations, column / half);
        double value = value_at(row, i) * sign_at(streams->signs, column);
        if (column < width) {
            values[column] += value;
        } else {
            values[(column + ((key >> 32) * half >> 32)) % half] += value * M_SQRT1_2;
            values[half + (column + ((uint32_t)key * half >> 32)) % half] += value * M_SQRT1_2;
        }
        squares += (double)value_at(row, i) * value_at(row, i) / (double)size;
    }
    for (size_t round = 0; round < 3; round++) {
        for (size_t i = 0; i < width; i++)
            values[i] *= sign_at(streams->transforms, round * width + i) / sqrt((double)width);
        for (size_t stride = 1; stride < width; stride *= 2)
            for (size_t i = 0; i < width; i++)
                if (i & stride) {
                    values[i - stride] += values[i];
                    values[i] = values[i - stride] - 2 * values[i];
                }
    }
    expectation expected = {values[output] * sqrt((double)width / (double)size), squares};
    ssk_release(&pool);
    return expected;
}

const workload hadamard_workloads[] = {
    {
        .name = "hadamard",
        .method = "hadamard",
        .sign_methods = {"srp-hadamard"},
        .unit = "B/s",
        PROJECTION,
        .prepare = prepare_hadamard,
        .naive_output = hadamard_output,
        .cost = count_inputs,
        .batch_shape = {.dim = 256, .batch = 960},
    },
    {0},
};
