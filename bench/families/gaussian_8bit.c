#include "families/common/rounding.h"

static void prepare_8bit(problem *problem, const ssk_rows *data) {
    prepare_projection(problem, data);
    count_products(problem);
    problem->work.demands[LIMIT_FMA] = problem->work.items;
    problem->work.demands[LIMIT_BYTE_NORMALS] =
        problem->work.items / (double)rows_sharing_entries(problem);
}

double byte_entry(const streams *streams, size_t output, uint64_t column) {
    static const double low[8] = {3, 5, 11, 19, 26, 32, 42, 53},
                        high[8] = {2, 5, 10, 15, 20, 30, 34, 71};
    const double variance = 1830.0;
    uint32_t word = word_of(streams, output / 64 * 64 + output % 16, column);
    uint32_t byte = (word ^ word >> 15) >> (output / 16 % 4 * 8);
    double sum = (byte & 8 ? -1 : 1) * low[byte % 8] + (byte & 128 ? -1 : 1) * high[byte / 16 % 8];
    return sum / sqrt(variance * (double)streams->options->size);
}

static expectation byte_output(const streams *streams, row_view row, size_t output) {
    return matrix_output(streams, byte_entry, row, output);
}

const workload gaussian_8bit_workloads[] = {
    {
        .name = "gaussian-8bit",
        .method = "gaussian-8bit",
        .sign_methods = {"srp-8bit"},
        .unit = "entries/s",
        PROJECTION,
        .prepare = prepare_8bit,
        .naive_output = byte_output,
        .cost = count_entries,
        .batch_shape = USUAL_BATCH,
    },
    {0},
};
