#include "families/common/rounding.h"

static void prepare_normals(problem *problem, const ssk_rows *data) {
    prepare_rounded(problem, data, LIMIT_PRODUCTS, LIMIT_INT8_NORMALS);
}

static void prepare_bytes(problem *problem, const ssk_rows *data) {
    prepare_rounded(problem, data, LIMIT_PRODUCTS, LIMIT_INT8_BYTES);
}

static double rounded_normal(const streams *streams, size_t output, uint64_t column) {
    static const double starts[] = {0, 21, 36, 49, 59, 68, 77, 84, 92, 99, 105, 111, 117, 123, 127},
                        falls[] = {0, 21, 15, 13, 10, 9, 9, 7, 7, 7, 6, 6, 6, 6, 4};
    float word = (float)(int32_t)word_of(streams, output, column);
    int exponent;
    double along = floor(256.0 * frexpf(fabsf(word), &exponent) - 128) / 128, magnitude = 127;
    size_t octave = (size_t)(32 - exponent);
    if (octave < COUNT_OF(starts))
        magnitude = starts[octave] - floor(along * falls[octave] + 0.5);
    return copysign(magnitude, word) / 32 / sqrt((double)streams->options->size);
}

static expectation normal_output(const streams *streams, row_view row, size_t output) {
    return rounded_output(streams, rounded_normal, false, row, output);
}

static expectation byte_output(const streams *streams, row_view row, size_t output) {
    return rounded_output(streams, byte_entry, false, row, output);
}

const workload gaussian_int8_workloads[] = {
    {
        .name = "gaussian" ROUNDED_MARK,
        .method = "gaussian",
        .sign_methods = {"srp"},
        ROUNDED_PROJECTION,
        .prepare = prepare_normals,
        .naive_output = normal_output,
    },
    {
        .name = "gaussian-8bit" ROUNDED_MARK,
        .method = "gaussian-8bit",
        .sign_methods = {"srp-8bit"},
        ROUNDED_PROJECTION,
        .prepare = prepare_bytes,
        .naive_output = byte_output,
    },
    {0},
};
