#include "families/common/inputs.h"

static void prepare_signs(problem *problem, const ssk_rows *data) {
    shape *shape = &problem->shape;
    if (data) {
        use_codes_of(problem, first_rows(data, shape->batch));
        shape->dim = shape->size;
        shape->batch = tested.count(problem->sketching.sketches);
    } else {
        size_t count = shape->dim * shape->batch;
        float *values = random_floats(&problem->memory, count);
        for (size_t i = 0; i < count; i++)
            values[i] -= 0.5f;
        set_input(problem, values, count * sizeof *values);
    }
    set_output(problem, divide_up(shape->dim * shape->batch, 8), 1);
}

static ssk_status run_signs(problem *problem) {
    return tested.pack_signs(tested.context, problem->input,
                             problem->work.input_bytes / sizeof(float), problem->output);
}

static bool signs_are_right(const problem *problem) {
    const float *values = problem->input;
    for (size_t i = 0; i < problem->work.input_bytes / sizeof *values; i++)
        if (bit_at(problem->output, i) != (values[i] >= 0))
            return false;
    return true;
}

const workload signs_workloads[] = {
    {
        .name = "signs",
        .method = "rademacher",
        .unit = "B/s",
        .prepare = prepare_signs,
        .run = run_signs,
        .is_right = signs_are_right,
        .bytes = float_bytes,
        .cost = count_inputs,
        .ignores_size = true,
    },
    {0},
};
