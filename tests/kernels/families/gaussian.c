#include "kernels/trial.h"

static void try_project(trial *trial) {
    try_projecting(trial, &trial->kernels->gaussian.matrix, 1);
}

static void try_multiply(trial *trial) {
    try_multiplying(trial, &trial->kernels->gaussian.matrix, 4, TILE_VECTORS, sizeof(float));
}

/* With a multiplier of 1 and low keys of 0, the high key alone decides a word. So every octave of
 * the normal is reached, however rare, both alone among common ones and beside other rare ones. */
static void try_tails(trial *trial) {
    uint32_t inverse = WORD_MULTIPLIER, low[ROW_PADDING] = {0}, high[ROW_PADDING];
    for (int step = 0; step < 4; step++)
        inverse *= 2 - WORD_MULTIPLIER * inverse;
    for (size_t row = 0; row < ROW_PADDING; row++) {
        uint64_t shift = row >= 32 ? draw(trial) % 32 : row % 16 == 5 ? trial->size : 0;
        uint32_t word = (uint32_t)((int32_t)draw(trial) >> shift);
        high[row] = (row + 2 >= ROW_PADDING ? (uint32_t)row << 31 : word) * inverse;
    }
    matrix_patch patch = {{low, high}, ROW_PADDING, &(column_key){0, 1}, .columns = 1};
    trial->kernels->gaussian.matrix.project(&patch, &(float){1}, new_sums(trial, ROW_PADDING));
    trial->kernels->gaussian.matrix.fill(&patch, new_sums(trial, ROW_PADDING));
}

static void try_keys(trial *trial) {
    trial->kernels->gaussian.make_keys(trial->stream, trial->size,
                                       new_output(trial, trial->size * sizeof(column_key), 4));
}

const check gaussian_checks[] = {
    {"project", try_project, .most = 200, .uses_floats = true},
    {"multiply", try_multiply, .most = 200, .uses_floats = true},
    {"tails", try_tails, .most = 31},
    {"keys", try_keys, .most = PANEL_COLUMNS},
    {0},
};
