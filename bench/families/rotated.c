#include "families/common/sketching.h"

static void prepare_rotated(problem *problem, const ssk_rows *data) {
    prepare_projection(problem, data);
    count_ring_entries(problem, problem->shape.size, 1);
}

static double rotated_entry(const streams *streams, size_t output, uint64_t column) {
    uint64_t size = streams->options->size, run = column / size, offset = column % size;
    if (((stream_key(streams->rotations, run) >> 32) * size / (1ull << 32) + offset) % size !=
        output)
        return 0;
    uint64_t signs = stream_key(streams->signs, run * divide_up(size, 64) + offset / 64);
    return signs >> offset % 64 & 1 ? -1 : 1;
}

static expectation rotated_output(const streams *streams, row_view row, size_t output) {
    return matrix_output(streams, rotated_entry, row, output);
}

const workload rotated_workloads[] = {
    {
        .name = "countsketch-rotated",
        .method = "countsketch-rotated",
        .sign_methods = {"cssrp-rotated"},
        .unit = "B/s",
        PROJECTION,
        .prepare = prepare_rotated,
        .naive_output = rotated_output,
        .other_shapes = {{.dim = 1000000, .batch = 1, .type = SSK_BFLOAT16}},
        .cost = count_inputs,
        .batch_shape = USUAL_BATCH,
    },
    {0},
};
