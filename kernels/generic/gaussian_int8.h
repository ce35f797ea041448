/* The loops of the rounded Gaussian kernels. A panel of ROW_PADDING rows is filled with entries,
 * and stays in the L1 cache while the rounded vectors pass it in tiles.
 *
 * The file that includes this supplies a kind of quads, with ENTRY_BIAS, `repeat_quad` and
 * `write_vector`. It also gives the register tile, of VECTORS vectors by STRIPS registers. */
#pragma once

#include "generic/rounding.h"

enum { PANEL_STRIPS = ROW_PADDING / LANES, BLOCK_QUADS = PANEL_COLUMNS / 4, HASHED_WORDS = 32 };

typedef struct {
    quad quads[PANEL_STRIPS / STRIPS][BLOCK_QUADS][STRIPS];
    int32s excess[PANEL_STRIPS];
} panel;

_Static_assert(sizeof(panel) <= SCRATCH_PANEL_BYTES &&
                   sizeof(rounded_vector) <= SCRATCH_VECTOR_BYTES,
               "the scratch memory is too small");

static inline rounded_vector *rounded_in(const input_block *block) {
    return (void *)((char *)block->scratch + SCRATCH_PANEL_BYTES);
}

/* Makes the quads at `q`, of `quads` in all. The words are hashed a run at a time. */
ALWAYS_INLINE void next_quads(entry_kind kind, row_keys keys, size_t row, const column_key *columns,
                              size_t q, size_t quads, quad_words words[HASHED_WORDS],
                              quad made[4]) {
    size_t run = HASHED_WORDS / words_in_quad(kind);
    if (q % run == 0)
        hash_quads(kind, keys, row, columns + 4 * q, min_size(run, quads - q), words);
    make_quads(kind, words + q % run * words_in_quad(kind), made);
}

ALWAYS_INLINE void fill_panel(entry_kind kind, const matrix_patch *patch, size_t row, size_t quads,
                              panel *restrict panel) {
    const row_keys keys = {patch->row_keys.low + row, patch->row_keys.high + row};
    const column_key *columns = patch->column_keys;
    for (size_t part = 0; part < STRIP_ROWS / LANES; part++) {
        int32s excess[4] = {{0}};
        quad_words words[HASHED_WORDS];
        for (size_t q = 0; q < quads; q++) {
            quad made[4];
            next_quads(kind, keys, part * LANES, columns, q, quads, words, made);
            UNROLLED for (size_t i = 0; i < 4; i++) {
                size_t strip = part + i * (STRIP_ROWS / LANES);
                panel->quads[strip / STRIPS][q][strip % STRIPS] = made[i];
                excess[i] = add_row_excess(excess[i], made[i]);
            }
        }
        UNROLLED for (size_t i = 0; i < 4; i++) panel->excess[part + i * (STRIP_ROWS / LANES)] =
            excess[i];
    }
}

/* `vectors` and `strips` are constants, whose product is the number of sums in registers. */
ALWAYS_INLINE void multiply_tile(const panel *panel, size_t first_strip, size_t strips,
                                 size_t quads, const rounded_vector *rounded, size_t vectors,
                                 float unit, float *sums, size_t stride) {
    int32s held[VECTORS][PANEL_STRIPS];
    sums += first_strip * LANES;
    UNROLLED for (size_t v = 0; v < vectors; v++) {
        UNROLLED for (size_t s = 0; s < strips; s++) {
            held[v][s] = -rounded[v].excess - panel->excess[first_strip + s];
            if (s * LANES % STRIP_ROWS == 0)
                __builtin_prefetch(sums + v * stride + s * LANES, 1);
        }
    }
#pragma GCC unroll 2
    for (size_t q = 0; q < quads; q++) {
        quad entries[PANEL_STRIPS];
        UNROLLED for (size_t s = 0; s < strips; s++) entries[s] =
            panel->quads[first_strip / STRIPS + s / STRIPS][q][s % STRIPS];
        UNROLLED for (size_t v = 0; v < vectors; v++) {
            quad inputs = repeat_quad(rounded[v].values + 4 * q);
            UNROLLED for (size_t s = 0; s < strips; s++) {
                held[v][s] = add_products(held[v][s], entries[s], inputs);
                KEEP_IN_REGISTER(held[v][s]);
            }
        }
    }
    UNROLLED for (size_t v = 0; v < vectors; v++) {
        UNROLLED for (size_t s = 0; s < strips; s++)
            add_steps(sums + v * stride + s * LANES, held[v][s], rounded[v].step * unit);
    }
}

static void multiply_panel(const panel *panel, size_t quads, const rounded_vector *rounded,
                           size_t vectors, float unit, float *sums, size_t stride,
                           block_fetcher *fetcher) {
    size_t tiled = vectors / VECTORS * VECTORS;
    for (size_t strip = 0; strip < PANEL_STRIPS; strip += STRIPS)
        for (size_t v = 0; v < tiled; v += VECTORS) {
            fetch_share(fetcher);
            multiply_tile(panel, strip, STRIPS, quads, rounded + v, VECTORS, unit,
                          sums + v * stride, stride);
        }
    for (size_t v = tiled; v < vectors; v++) {
        fetch_share(fetcher);
        multiply_tile(panel, 0, PANEL_STRIPS, quads, rounded + v, 1, unit, sums + v * stride,
                      stride);
    }
}

/* One vector uses each entry once, while it is still in a register. */
ALWAYS_INLINE void project_vector(entry_kind kind, const matrix_patch *given, size_t quads,
                                  const rounded_vector *rounded, float *restrict sums) {
    const matrix_patch patch = *given;
    for (size_t group = 0; group < patch.rows; group += ROW_PADDING)
        for (size_t row = group; row < group + STRIP_ROWS; row += LANES) {
            int32s held[4] = {{0}};
            quad_words words[HASHED_WORDS];
            for (size_t q = 0; q < quads; q++) {
                quad made[4], inputs = repeat_quad(rounded->values + 4 * q);
                next_quads(kind, patch.row_keys, row, patch.column_keys, q, quads, words, made);
                UNROLLED for (size_t i = 0; i < 4; i++) held[i] =
                    add_plain_products(held[i], made[i], inputs);
            }
            UNROLLED for (size_t i = 0; i < 4; i++)
                add_steps(sums + row + i * STRIP_ROWS, held[i] - plain_excess(rounded),
                          rounded->step * entry_unit(kind));
        }
}

static inline void round_inputs(const input_block *block, size_t columns) {
    round_block(block, columns, false, write_vector, rounded_in(block), sizeof(rounded_vector));
}

ALWAYS_INLINE void add_block(entry_kind kind, const matrix_patch *patch, const input_block *block,
                             float *sums, size_t stride) {
    size_t quads = divide_up(patch->columns, 4), vectors = block->vectors;
    size_t tiles = vectors / VECTORS * (PANEL_STRIPS / STRIPS) + vectors % VECTORS;
    block_fetcher fetcher = fetcher_for(patch, block, tiles * divide_up(patch->rows, ROW_PADDING));
    round_inputs(block, patch->columns);
    if (vectors == 1) {
        project_vector(kind, patch, quads, rounded_in(block), sums);
        return;
    }
    for (size_t row = 0; row < patch->rows; row += ROW_PADDING) {
        fill_panel(kind, patch, row, quads, block->scratch);
        multiply_panel(block->scratch, quads, rounded_in(block), vectors, entry_unit(kind),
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
