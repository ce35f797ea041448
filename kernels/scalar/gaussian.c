#include "common/normal.h"
#include "variant.h"

enum { VECTORS = 4 };

static void project(const matrix_patch *patch, const float *x, float *restrict sums) {
    row_keys keys = patch->row_keys;
    size_t rows = patch->rows;
    for (size_t column = 0; column < patch->columns; column++) {
        column_key key = patch->column_keys[column];
        float input = x[column];
        for (size_t row = 0; row < rows; row++)
            sums[row] = fmaf(normal_from_word(coarse_word(keys, row, key)), input, sums[row]);
    }
}

static void fill(const matrix_patch *patch, void *restrict panel) {
    float *entries = panel;
    row_keys keys = patch->row_keys;
    for (size_t row = 0; row < patch->rows; row += STRIP_ROWS)
        for (size_t column = 0; column < patch->columns; column++, entries += STRIP_ROWS) {
            column_key key = patch->column_keys[column];
            for (size_t lane = 0; lane < STRIP_ROWS; lane++)
                entries[lane] = normal_from_word(coarse_word(keys, row + lane, key));
        }
}

/* Two columns a pass halve the loads and stores of the sums. */
static void multiply_strip(const float *restrict strip, size_t columns, const float *restrict tile,
                           float *restrict sums, size_t stride) {
    float held[VECTORS][STRIP_ROWS];
    for (size_t v = 0; v < VECTORS; v++)
        memcpy(held[v], sums + v * stride, sizeof held[v]);
    for (size_t column = 0; column < columns; column += 2, strip += 2 * STRIP_ROWS) {
#pragma GCC unroll 1
        for (size_t lane = 0; lane < STRIP_ROWS; lane++) {
            UNROLLED for (size_t v = 0; v < VECTORS; v++) {
                const float *x = tile + v * PANEL_COLUMNS + column;
                float sum = fmaf(strip[lane], x[0], held[v][lane]);
                held[v][lane] = fmaf(strip[STRIP_ROWS + lane], x[1], sum);
            }
        }
    }
    for (size_t v = 0; v < VECTORS; v++)
        memcpy(sums + v * stride, held[v], sizeof held[v]);
}

static void multiply(const matrix_patch *patch, const void *panel, const float *tile,
                     size_t vectors, float *sums, size_t stride) {
    for (size_t row = 0; row < patch->rows; row += STRIP_ROWS)
        for (size_t v = 0; v < vectors; v += VECTORS)
            multiply_strip((const float *)panel + row * patch->columns, patch->columns,
                           tile + v * PANEL_COLUMNS, sums + v * stride + row, stride);
}

static void make_keys(uint64_t stream, size_t count, column_key *keys) {
    for (size_t i = 0; i < count; i++, stream = stream_skip(stream, 1))
        keys[i] = column_key_at(stream, 0);
}

void INSTALL(gaussian)(gaussian_kernels *kernels) {
    kernels->matrix = (matrix_kernels){project, fill, multiply};
    kernels->make_keys = make_keys;
}
