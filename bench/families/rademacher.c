#include "families/common/rounding.h"

/* One look-up serves four neighbouring columns. Rows that share an entry look up the same place,
 * which a plain load can do. */
static void prepare_rademacher(problem *problem, const ssk_rows *data) {
    prepare_projection(problem, data);
    count_products(problem);
    problem->work.demands[rows_sharing_entries(problem) > 1 ? LIMIT_LOAD : LIMIT_LOOKUP] =
        problem->work.items / 4;
    /* In a sparse row, an entry is mostly alone among the 32 columns that share a word. */
    problem->work.demands[LIMIT_WORDS] =
        (double)(count_occupied_groups(problem, 32) * problem->shape.size);
}

double rademacher_entry(const streams *streams, size_t output, uint64_t column) {
    uint32_t word = word_of(streams, output, column / 32);
    uint32_t nibble = (word ^ word >> 15) >> (column % 32 / 4 * 4);
    bool negative = (nibble >> 3 ^ (column % 4 < 3 ? nibble >> column % 4 : 0)) & 1;
    return (negative ? -1 : 1) / sqrt((double)streams->options->size);
}

static expectation rademacher_output(const streams *streams, row_view row, size_t output) {
    return matrix_output(streams, rademacher_entry, row, output);
}

const workload rademacher_workloads[] = {
    {
        .name = "rademacher",
        .method = "rademacher",
        .sign_methods = {"srp-rademacher"},
        .unit = "entries/s",
        PROJECTION,
        .prepare = prepare_rademacher,
        .naive_output = rademacher_output,
        .cost = count_entries,
        .batch_shape = USUAL_BATCH,
        .other_shapes = {{.dim = 100000, .batch = 1, .type = SSK_BFLOAT16}},
    },
    {0},
};
