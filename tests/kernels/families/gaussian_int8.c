#include "kernels/trial.h"

static void try_normal_block(trial *trial) {
    try_rounded_block(trial, &trial->kernels->gaussian_int8.normals);
}

static void try_byte_block(trial *trial) {
    try_rounded_block(trial, &trial->kernels->gaussian_int8.bytes);
}

static void try_normal_terms(trial *trial) {
    try_rounded_terms(trial, &trial->kernels->gaussian_int8.normals);
}

static void try_byte_terms(trial *trial) {
    try_rounded_terms(trial, &trial->kernels->gaussian_int8.bytes);
}

static uint32_t inverse_of(uint32_t odd) {
    uint32_t inverse = odd;
    for (int step = 0; step < 4; step++)
        inverse *= 2 - odd * inverse;
    return inverse;
}

/* Random words never reach the far octaves. With these keys, each row's word is chosen. */
static void try_every_octave(trial *trial) {
    uint32_t low[ROW_PADDING] = {0}, high[ROW_PADDING];
    for (size_t row = 0; row < ROW_PADDING; row++) {
        uint32_t magnitude =
            row < 2 ? INT32_MAX + (uint32_t)row : (uint32_t)(draw(trial) >> 33 >> row / 2);
        high[row] = (row % 2 ? -magnitude : magnitude) * inverse_of(WORD_MULTIPLIER);
    }
    const term_list list = {{{{0, 1}, .steps = 1}}, {1}, .count = 1, .blocks = 1};
    trial->kernels->gaussian_int8.normals.add_terms((row_keys){low, high}, ROW_PADDING, &list,
                                                    new_sums(trial, ROW_PADDING));
}

const check gaussian_int8_checks[] = {
    {"normals.add_block", try_normal_block, .least = 1, .most = PANEL_COLUMNS, .uses_floats = true},
    {"bytes.add_block", try_byte_block, .least = 1, .most = PANEL_COLUMNS, .uses_floats = true},
    {"normals.add_terms", try_normal_terms, .most = 200},
    {"bytes.add_terms", try_byte_terms, .most = 200},
    {"every_octave", try_every_octave, .most = 20},
    {0},
};
