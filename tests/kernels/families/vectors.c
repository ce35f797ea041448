#include "kernels/trial.h"

static void try_sums(trial *trial) {
    const vectors_kernels *kernels = &trial->kernels->vectors;
    size_t count = trial->size;
    const float *a = random_floats(trial, count), *b = random_floats(trial, count);
    record(trial, kernels->dot(a, b, count));
    record(trial, kernels->dot(a, a, count));
    record(trial, kernels->squared_distance(a, b, count));
    record(trial, kernels->absolute_sum(a, count));
    double lanes[NORM_LANES] = {1, -2, 3};
    kernels->add_products(a, b, count, lanes);
    record(trial, sum_lanes(lanes));
    float *sums = new_sums(trial, count);
    kernels->move_sums(sums, count, new_sums(trial, count));
}

/* With the larger factor, one total overflows. */
static void try_scale(trial *trial) {
    float *totals = random_floats(trial, trial->size);
    totals[draw(trial) % trial->size] = 1e30f;
    record(trial,
           trial->kernels->vectors.scale(totals, trial->size, 0.3f, new_sums(trial, trial->size)));
    record(trial,
           trial->kernels->vectors.scale(totals, trial->size, -1e9f, new_sums(trial, trial->size)));
}

static void try_products(trial *trial) {
    size_t size = trial->size, count = draw_size(trial, 1, 20);
    const float *query = random_floats(trial, size), *rows = random_floats(trial, count * size);
    float *products = new_sums(trial, count), *squares = new_sums(trial, count);
    trial->kernels->vectors.rough_products(query, rows, count, size, products, squares);
}

/* Only one product reaches its bound, and only just. */
static void try_bounds(trial *trial) {
    const vectors_kernels *kernels = &trial->kernels->vectors;
    size_t count = trial->size, reaching = draw(trial) % count;
    float *products = random_floats(trial, count), *bounds = random_floats(trial, count);
    double *values = random_bytes(trial, count * sizeof *values, sizeof *values);
    for (size_t i = 0; i < count; i++) {
        values[i] = (double)products[i] * products[i];
        bounds[i] = products[i] * 2 + 1 + (i == reaching ? 0.0f : 1.0f);
    }
    kernels->bound_values(values, count, new_output(trial, 2 * sizeof *values, sizeof *values));
    record(trial, kernels->any_reaches(products, bounds, count, 2, 1));
    record(trial, kernels->any_reaches(products, bounds, count, 2, 0.5f));
}

const check vectors_checks[] = {
    {"sums", try_sums, .most = 4200, .uses_floats = true},
    {"scale", try_scale, .least = 1, .most = 300, .uses_floats = true},
    {"products", try_products, .least = 1, .most = 300, .uses_floats = true},
    {"bounds", try_bounds, .least = 1, .most = 600},
    {0},
};
