#include "kernels/trial.h"

static void try_project(trial *trial) {
    try_projecting(trial, &trial->kernels->rademacher.matrix, SIGN_COLUMNS);
}

static void try_multiply(trial *trial) {
    try_multiplying(trial, &trial->kernels->rademacher.matrix, SIGN_COLUMNS, SIGN_TILE_VECTORS, 2);
}

static void try_add_column(trial *trial) {
    size_t rows = trial->size, padded = round_up(rows, ROW_PADDING);
    row_keys keys = random_keys(trial, padded);
    const float *x = random_floats(trial, SIGN_COLUMNS);
    float *sums = new_sums(trial, padded);
    for (size_t column = 0; column < SIGN_COLUMNS; column++)
        trial->kernels->rademacher.add_column(keys, rows, column_key_at(trial->stream, column),
                                              column, x[column], sums);
    clear_padding(sums, rows, padded);
}

const check rademacher_checks[] = {
    {"project", try_project, .most = 200, .uses_floats = true},
    {"multiply", try_multiply, .most = 530, .uses_floats = true},
    {"add_column", try_add_column, .most = 200, .uses_floats = true},
    {0},
};
