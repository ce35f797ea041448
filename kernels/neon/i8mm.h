/* The Gaussian kernels' products by i8mm. One instruction multiplies eight columns of two vectors
 * by those of two rows, and adds the result to a square of four sums. */
#pragma once

#include "generic/gaussian_int8.h"

enum { SQUARED_VECTORS = 4, STEP_QUADS = KEY_PADDING / 4 };

/* Two quads of four rows become eight columns of the first two rows, and then of the others. */
static void pair_quads(panel *panel, size_t quads) {
    for (size_t part = 0; part < PANEL_STRIPS / STRIPS; part++)
        for (size_t q = 0; q < quads; q += 2) {
            UNROLLED for (size_t s = 0; s < STRIPS; s++) {
                quad *front = &panel->quads[part][q][s], *back = &panel->quads[part][q + 1][s];
                uint32x4x2_t pairs = vzipq_u32((uint32x4_t)*front, (uint32x4_t)*back);
                *front = (quad)pairs.val[0];
                *back = (quad)pairs.val[1];
            }
        }
}

/* The lower or the upper halves of two registers. */
static inline int64x2_t zip_halves(int64x2_t a, int64x2_t b, bool high) {
    return high ? vzip2q_s64(a, b) : vzip1q_s64(a, b);
}

static inline void multiply_squares(const quad (*entries)[STRIPS], size_t quads,
                                    const rounded_vector *rounded, float unit, float *sums,
                                    size_t stride) {
    int32x4_t held[SQUARED_VECTORS / 2][STRIPS][2] = {{{{0}}}};
    for (size_t q = 0; q < quads; q += STEP_QUADS) {
        int64x2_t inputs[SQUARED_VECTORS];
        UNROLLED for (size_t v = 0; v < SQUARED_VECTORS; v++) inputs[v] =
            (int64x2_t)vld1q_s8(rounded[v].values + 4 * q);
        UNROLLED for (size_t i = 0; i < STEP_QUADS; i++) {
            UNROLLED for (size_t v = 0; v < SQUARED_VECTORS; v += 2) {
                int8x16_t two = (int8x16_t)zip_halves(inputs[v], inputs[v + 1], i / 2);
                UNROLLED for (size_t s = 0; s < STRIPS; s++) held[v / 2][s][i % 2] =
                    vmmlaq_s32(held[v / 2][s][i % 2], two, (int8x16_t)entries[q + i][s]);
            }
        }
    }
    UNROLLED for (size_t v = 0; v < SQUARED_VECTORS; v++) {
        UNROLLED for (size_t s = 0; s < STRIPS; s++) add_steps(
            sums + v * stride + s * LANES,
            (int32s)zip_halves((int64x2_t)held[v / 2][s][0], (int64x2_t)held[v / 2][s][1], v % 2),
            rounded[v].step * unit);
    }
}

/* The vectors that fill no tile go first, while the panel is still in quads. */
ALWAYS_INLINE void add_by_squares(entry_kind kind, const matrix_patch *patch,
                                  const input_block *block, float *sums, size_t stride) {
    panel *panel = block->scratch;
    const rounded_vector *rounded = rounded_in(block);
    size_t tiled = block->vectors / SQUARED_VECTORS * SQUARED_VECTORS;
    size_t quads = round_up(divide_up(patch->columns, 4), tiled ? STEP_QUADS : 1);
    size_t tiles = tiled / SQUARED_VECTORS * (PANEL_STRIPS / STRIPS) + block->vectors - tiled;
    block_fetcher fetcher = fetcher_for(patch, block, tiles * divide_up(patch->rows, ROW_PADDING));
    round_inputs(block, patch->columns);
    for (size_t row = 0; row < patch->rows; row += ROW_PADDING) {
        fill_panel(kind, patch, row, quads, panel);
        multiply_panel(panel, quads, rounded + tiled, block->vectors - tiled, entry_unit(kind),
                       sums + tiled * stride + row, stride, &fetcher);
        pair_quads(panel, tiled ? quads : 0);
        for (size_t v = 0; v < tiled; v += SQUARED_VECTORS)
            for (size_t strip = 0; strip < PANEL_STRIPS; strip += STRIPS) {
                fetch_share(&fetcher);
                multiply_squares((const quad(*)[STRIPS])panel->quads[strip / STRIPS], quads,
                                 rounded + v, entry_unit(kind),
                                 sums + v * stride + row + strip * LANES, stride);
            }
    }
}

static void add_normals_by_squares(const matrix_patch *patch, const input_block *block, float *sums,
                                   size_t stride) {
    add_by_squares(NORMAL_ENTRIES, patch, block, sums, stride);
}

static void add_bytes_by_squares(const matrix_patch *patch, const input_block *block, float *sums,
                                 size_t stride) {
    add_by_squares(BYTE_ENTRIES, patch, block, sums, stride);
}
