#include "trial.h"

static column_key *random_column_keys(trial *trial, size_t count) {
    column_key *keys = random_bytes(trial, count * sizeof *keys, sizeof(uint32_t));
    for (size_t i = 0; i < count; i++)
        keys[i].multiplier |= 1;
    return keys;
}

/* Most patches are narrow, which keeps the many trials quick. */
static matrix_patch random_patch(trial *trial, size_t column_unit) {
    size_t widest = draw(trial) % 4 ? max_size(3 * column_unit, 20) : PANEL_COLUMNS;
    size_t columns = column_unit * draw_size(trial, 1, widest / column_unit);
    const column_key *keys = random_column_keys(trial, columns);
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

/* Many rows or many vectors are tried, but seldom both. Values of one magnitude give the largest
 * integer sums. */
void try_rounded_block(trial *trial, const rounded_kernels *kernels) {
    size_t columns = trial->size, shape = draw(trial) % 4;
    size_t rows = draw_size(trial, 1, shape == 0 ? 330 : ROW_PADDING + 2);
    size_t vectors = draw_size(trial, 1,
                               shape == 1 ? 2 * SCRATCH_TILE_VECTORS + 3
                               : shape    ? 20
                                          : 7);
    size_t padded = round_up(rows, ROW_PADDING), stride = padded + 16 * (draw(trial) % 2);
    matrix_patch patch = {random_keys(trial, padded), rows, .columns = columns};
    patch.column_keys = random_column_keys(trial, round_up(columns, KEY_PADDING));
    dense_rows x = random_vectors(trial, vectors, columns);
    size_t bytes = value_types[x.type].bytes, is_level = draw(trial) % 8 == 0;
    for (char *at = (char *)x.values + bytes;
         is_level && at < skip_to(x, vectors - 1, columns).values; at += bytes)
        memcpy(at, x.values, bytes);
    patch.upcoming = draw(trial) % 2 ? (uintptr_t)skip_to(x, 0, columns).values : 0;
    input_block block = {x, vectors, random_bytes(trial, block_scratch_bytes(vectors), 64)};
    float *sums = new_sums(trial, vectors * stride);
    kernels->add_block(&patch, &block, sums, stride);
    for (size_t v = 0; v < vectors; v++)
        clear_padding(sums + v * stride, rows, padded);
}

void try_rounded_terms(trial *trial, const rounded_kernels *kernels) {
    term_list *list = random_bytes(trial, sizeof *list, sizeof(size_t));
    size_t padded = round_up(trial->size, ROW_PADDING), terms_in_block = 1 + draw(trial) % 8;
    list->count = draw_size(trial, 1, terms_in_block * MOST_TERM_BLOCKS);
    list->blocks = 0;
    for (rounded_term *term = list->terms; term < list->terms + list->count; term++) {
        if (!list->blocks || (list->blocks < MOST_TERM_BLOCKS && draw(trial) % terms_in_block == 0))
            list->block_steps[list->blocks++] = (float)(1 + draw(trial) % 999) / 7;
        term->steps = (float)(draw(trial) % (2 * GAUSSIAN_STEPS + 1)) - (float)GAUSSIAN_STEPS;
        term->column %= SIGN_COLUMNS;
        term->block = (uint16_t)(list->blocks - 1);
    }
    row_keys keys = random_keys(trial, padded);
    float *totals = new_sums(trial, padded);
    kernels->add_terms(keys, trial->size, list, totals);
    clear_padding(totals, trial->size, padded);
}
