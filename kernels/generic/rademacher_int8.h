/* The loops of the rounded ±1 kernels. A panel has the nibbles of some rows, each in a byte, and
 * stays in the L1 cache while the vectors' tables pass it.
 *
 * The file that includes this supplies a register tile of LOOK_UP_VECTORS vectors by TILE_ROWS
 * rows: its `tile_sums`, `make_nibbles`, `add_picks` and `finish_tile`. */
#pragma once

#include "generic/sign_tables.h"

enum { PANEL_ROWS = 256 };

typedef struct {
    word_nibbles words[BLOCK_WORDS];
} nibble_strip;

/* `vectors` is a constant. */
ALWAYS_INLINE void look_up_tiles(const nibble_strip *panel, size_t strips, size_t words,
                                 const tabulated_vector *tabulated, size_t vectors, float *sums,
                                 size_t stride, block_fetcher *fetcher) {
    for (size_t s = 0; s < strips; s++) {
        tile_sums held = {0};
        fetch_share(fetcher);
        for (size_t word = 0; word < words; word++)
            add_picks(&held, &panel[s].words[word], tabulated, word, vectors);
        finish_tile(&held, tabulated, vectors, sums + s * TILE_ROWS, stride);
    }
}

/* One vector uses each nibble once, while it is still in a register. */
static inline void look_up_vector(const matrix_patch *patch, size_t words,
                                  const tabulated_vector *tabulated, float *restrict sums) {
    for (size_t row = 0; row < patch->rows; row += TILE_ROWS) {
        tile_sums held = {0};
        for (size_t word = 0; word < words; word++) {
            word_nibbles nibbles;
            make_nibbles(patch->row_keys, row, patch->column_keys[word], &nibbles);
            add_picks(&held, &nibbles, tabulated, word, 1);
        }
        finish_tile(&held, tabulated, 1, sums + row, 0);
    }
}

static void add_sign_block(const matrix_patch *given, const input_block *block, float *sums,
                           size_t stride) {
    const matrix_patch patch = *given;
    nibble_strip *restrict panel = panel_in(block);
    tabulated_vector *tabulated = block->scratch;
    size_t words = divide_up(patch.columns, SIGN_COLUMNS), vectors = block->vectors;
    round_block(block, patch.columns, SIGN_ENTRIES, write_tables, tabulated, sizeof *tabulated);
    if (vectors == 1) {
        look_up_vector(&patch, words, tabulated, sums);
        return;
    }
    size_t tiles = vectors / LOOK_UP_VECTORS + vectors % LOOK_UP_VECTORS;
    block_fetcher fetcher = fetcher_for(&patch, block, tiles * divide_up(patch.rows, TILE_ROWS));
    for (size_t first = 0; first < patch.rows; first += PANEL_ROWS) {
        size_t strips = divide_up(min_size(PANEL_ROWS, patch.rows - first), TILE_ROWS), v = 0;
        for (size_t s = 0; s < strips; s++)
            for (size_t word = 0; word < words; word++)
                make_nibbles(patch.row_keys, first + s * TILE_ROWS, patch.column_keys[word],
                             &panel[s].words[word]);
        for (; v + LOOK_UP_VECTORS <= vectors; v += LOOK_UP_VECTORS)
            look_up_tiles(panel, strips, words, tabulated + v, LOOK_UP_VECTORS,
                          sums + v * stride + first, stride, &fetcher);
        for (; v < vectors; v++)
            look_up_tiles(panel, strips, words, tabulated + v, 1, sums + v * stride + first, stride,
                          &fetcher);
    }
}
