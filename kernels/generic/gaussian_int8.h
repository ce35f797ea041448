/* The loops of the rounded Gaussian kernels. A panel of ROW_PADDING rows is filled with entries,
 * and stays in the L1 cache while the rounded vectors pass it in tiles.
 *
 * The file that includes this supplies a kind of quads, from byte_quads.h or int16_quads.h. It also
 * gives the register tile, of VECTORS vectors by STRIPS registers. */
#pragma once

#include "generic/rounding.h"

enum {
    PANEL_STRIPS = ROW_PADDING / LANES,
    BLOCK_QUADS = PANEL_COLUMNS / 4,
    TILE_WIDTH = STRIPS * LANES,
    HASHED_QUADS = 32
};

/* An ISA that multiplies by one lane of a register loads several quads of input at once. Those past
 * a short block's end are zeros, so the panel's stale entries add nothing. */
#ifndef ADD_TILE_PRODUCTS
enum { LOADED_QUADS = 1 };
#define ADD_TILE_PRODUCTS(sums, entries, values, lane) \
    add_products(sums, entries, repeat_quad(values))
#endif

typedef struct {
    quad quads[PANEL_STRIPS / STRIPS][BLOCK_QUADS][STRIPS];
    int32s excess[PANEL_STRIPS];
} panel;

_Static_assert(sizeof(panel) <= SCRATCH_PANEL_BYTES &&
                   sizeof(rounded_vector) <= SCRATCH_VECTOR_BYTES,
               "the scratch memory is too small");

static inline rounded_vector *rounded_in(const input_block *block) {
    return block->scratch;
}

/* Only the first rows of a group have words of their own, if strips share them. */
ALWAYS_INLINE void fill_panel(entry_kind kind, const matrix_patch *given, size_t group,
                              size_t quads, panel *restrict panel) {
    const matrix_patch patch = *given;
    size_t rows =
        min_size(ROW_PADDING / strips_in_word(kind), round_up(patch.rows - group, TILE_WIDTH));
    for (size_t row = 0; row < rows; row += LANES) {
        int32s excess[4] = {{0}};
        quad_words words[HASHED_QUADS];
        for (size_t q = 0; q < quads; q++) {
            quad made[4];
            if (q % HASHED_QUADS == 0)
                hash_quads(kind, patch.row_keys, group + row, patch.column_keys + 4 * q,
                           min_size(HASHED_QUADS, quads - q), words);
            make_quads(kind, words[q % HASHED_QUADS].columns, made);
            UNROLLED for (size_t i = 0; i < strips_in_word(kind); i++) {
                size_t strip = (row + i * STRIP_ROWS) / LANES;
                panel->quads[strip / STRIPS][q][strip % STRIPS] = made[i];
                excess[i] = add_row_excess(excess[i], made[i]);
            }
        }
        UNROLLED for (size_t i = 0; i < strips_in_word(kind); i++)
            panel->excess[(row + i * STRIP_ROWS) / LANES] = excess[i];
    }
}

/* `vectors` is a constant. */
ALWAYS_INLINE void multiply_tile(const panel *panel, size_t part, size_t quads,
                                 const rounded_vector *rounded, size_t vectors, float *sums,
                                 size_t stride) {
    int32s held[VECTORS][STRIPS];
    UNROLLED for (size_t v = 0; v < vectors; v++) {
        UNROLLED for (size_t s = 0; s < STRIPS; s++) {
            held[v][s] = rounded[v].start - panel->excess[part * STRIPS + s];
            if (s * LANES % STRIP_ROWS == 0 && quads > BLOCK_QUADS / 4)
                __builtin_prefetch(sums + v * stride + s * LANES, 1);
        }
    }
#pragma GCC unroll 2
    for (size_t q = 0; q < quads; q += LOADED_QUADS) {
        UNROLLED for (size_t i = 0; i < LOADED_QUADS; i++) {
            quad entries[STRIPS];
            UNROLLED for (size_t s = 0; s < STRIPS; s++) entries[s] = panel->quads[part][q + i][s];
            UNROLLED for (size_t v = 0; v < vectors; v++) {
                UNROLLED for (size_t s = 0; s < STRIPS; s++) {
                    held[v][s] =
                        ADD_TILE_PRODUCTS(held[v][s], entries[s], rounded[v].values + 4 * q, i);
                    KEEP_IN_REGISTER(held[v][s]);
                }
            }
        }
    }
    UNROLLED for (size_t v = 0; v < vectors; v++) {
        UNROLLED for (size_t s = 0; s < STRIPS; s++)
            add_steps(sums + v * stride + s * LANES, held[v][s], rounded[v].step);
    }
}

static inline size_t count_tiles(size_t vectors, size_t rows) {
    return (vectors / VECTORS + vectors % VECTORS / 2 + vectors % VECTORS % 2) *
           divide_up(rows, TILE_WIDTH);
}

static void multiply_panel(const panel *panel, size_t rows_left, size_t quads,
                           const rounded_vector *rounded, size_t vectors, float *sums,
                           size_t stride, block_fetcher *fetcher) {
    for (size_t part = 0; part * TILE_WIDTH < min_size(rows_left, ROW_PADDING);
         part++, sums += TILE_WIDTH)
        for (size_t v = 0, count; v < vectors; v += count) {
            count = vectors - v >= VECTORS ? VECTORS : min_size(vectors - v, 2);
            fetch_share(fetcher);
            if (count == VECTORS)
                multiply_tile(panel, part, quads, rounded + v, VECTORS, sums + v * stride, stride);
            else if (count == 2)
                multiply_tile(panel, part, quads, rounded + v, 2, sums + v * stride, stride);
            else
                multiply_tile(panel, part, quads, rounded + v, 1, sums + v * stride, stride);
        }
}

/* One vector uses each entry once, while it is still in a register. */
ALWAYS_INLINE void project_vector(entry_kind kind, const matrix_patch *given, size_t group,
                                  size_t quads, const rounded_vector *rounded,
                                  float *restrict sums) {
    const matrix_patch patch = *given;
    size_t rows = min_size(ROW_PADDING / strips_in_word(kind), patch.rows - group);
    for (size_t row = 0; row < rows; row += LANES) {
        int32s held[4] = {{0}};
        quad_words words[HASHED_QUADS];
        for (size_t q = 0; q < quads; q++) {
            quad made[4], inputs = repeat_quad(rounded->values + 4 * q);
            if (q % HASHED_QUADS == 0)
                hash_quads(kind, patch.row_keys, group + row, patch.column_keys + 4 * q,
                           min_size(HASHED_QUADS, quads - q), words);
            make_quads(kind, words[q % HASHED_QUADS].columns, made);
            UNROLLED for (size_t i = 0; i < strips_in_word(kind); i++) held[i] =
                add_plain_products(held[i], made[i], inputs);
        }
        UNROLLED for (size_t i = 0; i < strips_in_word(kind); i++)
            add_steps(sums + row + i * STRIP_ROWS, held[i] + plain_start(rounded), rounded->step);
    }
}

ALWAYS_INLINE void round_inputs(entry_kind kind, const input_block *block, size_t columns) {
    round_block(block, columns, kind, write_vector, rounded_in(block), sizeof(rounded_vector));
}

ALWAYS_INLINE void add_block(entry_kind kind, const matrix_patch *patch, const input_block *block,
                             float *sums, size_t stride) {
    size_t quads = divide_up(patch->columns, 4), vectors = block->vectors;
    block_fetcher fetcher = fetcher_for(patch, block, count_tiles(vectors, patch->rows));
    round_inputs(kind, block, patch->columns);
    for (size_t row = 0; row < patch->rows; row += ROW_PADDING) {
        if (vectors == 1) {
            project_vector(kind, patch, row, quads, rounded_in(block), sums + row);
            continue;
        }
        fill_panel(kind, patch, row, quads, panel_in(block));
        multiply_panel(panel_in(block), patch->rows - row, quads, rounded_in(block), vectors,
                       sums + row, stride, &fetcher);
    }
}

static inline void add_normal_block(const matrix_patch *patch, const input_block *block,
                                    float *sums, size_t stride) {
    add_block(NORMAL_ENTRIES, patch, block, sums, stride);
}

static inline void add_byte_block(const matrix_patch *patch, const input_block *block, float *sums,
                                  size_t stride) {
    add_block(BYTE_ENTRIES, patch, block, sums, stride);
}
