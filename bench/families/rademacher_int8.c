#include "families/common/rounding.h"

/* In a sparse row, an entry is mostly alone among the 32 columns that share a word. */
static void prepare_signs(problem *problem, const ssk_rows *data) {
    prepare_rounded(problem, data, LIMIT_PICKS, LIMIT_INT8_SIGNS);
    problem->work.demands[LIMIT_FMA] = 0;
    problem->work.demands[LIMIT_WORDS] =
        (double)(count_occupied_groups(problem, 32) * problem->shape.size);
}

static expectation sign_output(const streams *streams, row_view row, size_t output) {
    return rounded_output(streams, rademacher_entry, true, row, output);
}

const workload rademacher_int8_workloads[] = {
    {
        .name = "rademacher" ROUNDED_MARK,
        .method = "rademacher",
        .sign_methods = {"srp-rademacher"},
        ROUNDED_PROJECTION,
        .prepare = prepare_signs,
        .naive_output = sign_output,
    },
    {0},
};
