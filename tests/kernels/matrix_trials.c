#include "trial.h"

/* Most patches are narrow, which keeps the many trials quick. */
static matrix_patch random_patch(trial *trial, size_t column_unit) {
    size_t widest = draw(trial) % 4 ? max_size(3 * column_unit, 20) : PANEL_COLUMNS;
    size_t columns = column_unit * draw_size(trial, 1, widest / column_unit);
    column_key *keys = random_bytes(trial, columns * sizeof *keys, sizeof(uint32_t));
    for (size_t i = 0; i < columns; i++)
        keys[i].multiplier |= 1;
    return (matrix_patch){random_keys(trial, round_up(trial->size, ROW_PADDING)), trial->size, keys,
                          .columns = columns};
}

void try_projecting(trial *trial, const matrix_kernels *kernels, size_t column_unit) {
    matrix_patch patch = random_patch(trial, column_unit);
    size_t padded = round_up(patch.rows, ROW_PADDING);
    const float *x = random_floats(trial, patch.columns);
    float *sums = new_sums(trial, padded);
    kernels->project(&patch, x, sums);
    clear_padding(sums, patch.rows, padded);
}

void try_multiplying(trial *trial, const matrix_kernels *kernels, size_t column_unit, size_t tile,
                     size_t entry_bytes) {
    matrix_patch patch = random_patch(trial, column_unit);
    size_t vectors = draw_size(trial, 1, tile), padded = round_up(patch.rows, ROW_PADDING);
    size_t stride = padded + 16 * (draw(trial) % 2);
    const float *x = random_floats(trial, tile * PANEL_COLUMNS);
    void *panel = random_bytes(trial, padded * patch.columns * entry_bytes, 64);
    float *sums = new_sums(trial, tile * stride);
    kernels->fill(&patch, panel);
    kernels->multiply(&patch, panel, x, vectors, sums, stride);
    for (size_t v = 0; v < tile; v++)
        clear_padding(sums + v * stride, v < vectors ? patch.rows : 0, padded);
}
