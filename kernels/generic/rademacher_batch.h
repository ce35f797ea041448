/* A ±1 batch without a permute of 16 floats. The tile's vectors lie across the lanes, so each of a
 * quad's sums is a cache line, and a row picks one with a plain load. The panel is scalar/'s. The
 * file that includes this supplies LANES, `floats`, its load and store, and `transpose_square`. It
 * defines `add_lines` afterwards. */
#pragma once

#include "generic/rademacher.h"

enum { LINE_PARTS = SIGN_TILE_VECTORS / LANES, LINE_ROWS = 256 };

typedef struct {
    _Alignas(64) float values[SIGN_TILE_VECTORS];
} line;

static inline void to_lines(const float *vectors, size_t stride, size_t count, line *lines) {
    for (size_t i = 0; i < count; i += LANES) {
        UNROLLED for (size_t v = 0; v < SIGN_TILE_VECTORS; v += LANES) transpose_square(
            vectors + v * stride + i, stride, lines[i].values + v, SIGN_TILE_VECTORS);
    }
}

static inline void from_lines(const line *lines, size_t count, float *vectors, size_t stride) {
    for (size_t i = 0; i < count; i += LANES) {
        UNROLLED for (size_t v = 0; v < SIGN_TILE_VECTORS; v += LANES) transpose_square(
            lines[i].values + v, SIGN_TILE_VECTORS, vectors + v * stride + i, stride);
    }
}

static inline void tabulate_lines(const line x[4], line table[16]) {
    UNROLLED for (size_t v = 0; v < SIGN_TILE_VECTORS; v += LANES) {
        floats a = load_floats(x[0].values + v), b = load_floats(x[1].values + v),
               c = load_floats(x[2].values + v), d = load_floats(x[3].values + v);
        const floats front[4] = {a + b, b - a, a - b, -a - b}, back[2] = {c + d, d - c};
        UNROLLED for (size_t nibble = 0; nibble < 8; nibble++) {
            floats sum = front[nibble % 4] + back[nibble / 4];
            store_floats(table[nibble].values + v, sum);
            store_floats(table[nibble + 8].values + v, -sum);
        }
    }
}

/* Adds to each row's sums the lines that the nibbles of its word pick. */
static inline void add_lines(line tables[NIBBLES][16], const uint32_t *words, size_t rows,
                             line *sums);

static void multiply(const matrix_patch *patch, const void *panel, const float *tile,
                     size_t vectors, float *sums, size_t stride) {
    (void)vectors;
    line inputs[SIGN_COLUMNS], tables[NIBBLES][16], held[LINE_ROWS];
    for (size_t first = 0; first < patch->rows; first += LINE_ROWS) {
        size_t rows = min_size(LINE_ROWS, patch->rows - first);
        to_lines(sums + first, stride, rows, held);
        for (size_t group = 0; group < patch->columns / SIGN_COLUMNS; group++) {
            const uint32_t *words = (const uint32_t *)panel + group * patch->rows + first;
            to_lines(tile + group * SIGN_COLUMNS, PANEL_COLUMNS, SIGN_COLUMNS, inputs);
            for (size_t quad = 0; quad < NIBBLES; quad++)
                tabulate_lines(inputs + 4 * quad, tables[quad]);
            add_lines(tables, words, rows, held);
        }
        from_lines(held, rows, sums + first, stride);
    }
}
