#include "kernels/trial.h"

static void try_rounding(trial *trial) {
    const rabitq_levels_kernels *kernels = &trial->kernels->rabitq_levels;
    size_t count = trial->size, planes = 1 + draw(trial) % 7;
    int16_t *fixed = new_output(trial, count * sizeof *fixed, sizeof *fixed);
    record(trial, kernels->to_fixed(random_floats(trial, count), count, fixed));
    uint16_t multiplier = (uint16_t)(draw(trial) % 2 ? 400 + draw(trial) % 1000 : draw(trial));
    level_fit fit = kernels->fit(fixed, count, multiplier, planes);
    record(trial, (double)fit.product);
    record(trial, (double)fit.square);
    kernels->write_planes(fixed, count / 8, multiplier, planes,
                          new_output(trial, count / 8 * planes, 1));
}

/* The second product has only the largest terms, which finds an overflow. */
static void try_product(trial *trial) {
    size_t bytes = trial->size, planes = 1 + draw(trial) % 7, stride = bytes + draw(trial) % 3;
    size_t magnitude_bytes = (planes - 1) * stride + bytes;
    int16_t *query = random_bytes(trial, 8 * bytes * sizeof *query, sizeof *query);
    uint8_t *signs = random_bytes(trial, bytes, 1),
            *magnitudes = random_bytes(trial, magnitude_bytes, 1);
    const level_code code = {signs, magnitudes, planes, stride};
    record(trial, trial->kernels->rabitq_levels.product(query, &code, bytes));
    for (size_t i = 0; i < 8 * bytes; i++)
        query[i] = -LARGEST_FIXED;
    memset(signs, 0, bytes);
    memset(magnitudes, UINT8_MAX, magnitude_bytes);
    record(trial, trial->kernels->rabitq_levels.product(query, &code, bytes));
}

const check rabitq_levels_checks[] = {
    {"rounding", try_rounding, .least = 1, .most = 1200, .uses_floats = true},
    {"product", try_product, .least = 1, .most = LEVEL_RUN_BYTES},
    {0},
};
