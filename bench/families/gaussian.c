#include "families/common/sketching.h"

enum { OCTAVES = 32, QUANTILES_IN_OCTAVE = 128 };

static void prepare_gaussian(problem *problem, const ssk_rows *data) {
    prepare_projection(problem, data);
    count_products(problem);
    problem->work.demands[LIMIT_FMA] = problem->work.items;
    problem->work.demands[LIMIT_NORMALS] =
        problem->work.items / (double)rows_sharing_entries(problem);
}

static double quantile_by_bisection(double tail) {
    double low = -1, high = 8;
    for (int step = 0; step < 32; step++)
        *(erfc((low + high) / 2 / M_SQRT2) / 2 > tail ? &low : &high) = (low + high) / 2;
    return low;
}

/* The normal that has `count` in 2^32 draws above it, interpolated in a table. */
static double normal_quantile(double count) {
    static double table[OCTAVES][QUANTILES_IN_OCTAVE + 1];
    int exponent;
    double position = (2 * frexp(count, &exponent) - 1) * (double)QUANTILES_IN_OCTAVE;
    double *octave = table[exponent - 1];
    for (int i = QUANTILES_IN_OCTAVE; octave[0] == 0 && i >= 0; i--)
        octave[i] = quantile_by_bisection(
            ldexp(1 + (double)i / (double)QUANTILES_IN_OCTAVE, exponent - 33));
    size_t below = (size_t)position;
    return octave[below] + (position - (double)below) * (octave[below + 1] - octave[below]);
}

static double gaussian_entry(const streams *streams, size_t output, uint64_t column) {
    double word = (int32_t)word_of(streams, output, column);
    return word == 0
               ? 0
               : copysign(normal_quantile(fabs(word)), word) / sqrt((double)streams->options->size);
}

static expectation gaussian_output(const streams *streams, row_view row, size_t output) {
    return matrix_output(streams, gaussian_entry, row, output);
}

const workload gaussian_workloads[] = {
    {
        .name = "gaussian",
        .method = "gaussian",
        .sign_methods = {"srp", "mle"},
        .unit = "entries/s",
        PROJECTION,
        .prepare = prepare_gaussian,
        .naive_output = gaussian_output,
        .cost = count_entries,
        .batch_shape = USUAL_BATCH,
    },
    {0},
};
