/* The Gaussian kernels' products by i8mm. One instruction multiplies eight columns of two vectors
 * by those of two rows, and adds the result to a square of four sums. */
#pragma once

#include "generic/gaussian_int8.h"

enum { SQUARED_VECTORS = 4, STEP_QUADS = KEY_PADDING / 4 };

/* Two quads of four rows become eight columns of the first two rows, and then of the others. */
static void pair_quads(quad entries[][STRIPS], size_t quads) {
    for (size_t q = 0; q < quads; q += 2) {
        UNROLLED for (size_t s = 0; s < STRIPS; s++) {
            uint32x4x2_t pairs =
                vzipq_u32((uint32x4_t)entries[q][s], (uint32x4_t)entries[q + 1][s]);
            entries[q][s] = (quad)pairs.val[0];
            entries[q + 1][s] = (quad)pairs.val[1];
        }
    }
}

/* The lower or the upper halves of two registers. */
static inline int64x2_t zip_halves(int64x2_t a, int64x2_t b, bool high) {
    return high ? vzip2q_s64(a, b) : vzip1q_s64(a, b);
}

static inline void multiply_squares(quad entries[][STRIPS], size_t quads,
                                    const rounded_vector *rounded, float *sums, size_t stride) {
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
            rounded[v].step);
    }
}

/* The vectors that fill no tile go first, while the panel is still in quads. */
ALWAYS_INLINE void add_by_squares(entry_kind kind, const matrix_patch *patch,
                                  const input_block *block, float *sums, size_t stride) {
    panel *panel = block->scratch;
    const rounded_vector *rounded = rounded_in(block);
    size_t tiled = block->vectors / SQUARED_VECTORS * SQUARED_VECTORS;
    if (!tiled) {
        add_block(kind, patch, block, sums, stride);
        return;
    }
    size_t quads = round_up(divide_up(patch->columns, 4), STEP_QUADS);
    size_t tiles = tiled / SQUARED_VECTORS * divide_up(patch->rows, TILE_WIDTH) +
                   count_tiles(block->vectors - tiled, patch->rows);
    block_fetcher fetcher = fetcher_for(patch, block, tiles);
    round_inputs(kind, block, patch->columns);
    for (size_t row = 0; row < patch->rows; row += ROW_PADDING) {
        fill_panel(kind, patch, row, quads, panel);
        multiply_panel(panel, patch->rows - row, quads, rounded + tiled, block->vectors - tiled,
                       sums + tiled * stride + row, stride, &fetcher);
        for (size_t part = 0; part * TILE_WIDTH < min_size(patch->rows - row, ROW_PADDING);
             part++) {
            pair_quads(panel->quads[part], quads);
            for (size_t v = 0; v < tiled; v += SQUARED_VECTORS) {
                fetch_share(&fetcher);
                multiply_squares(panel->quads[part], quads, rounded + v,
                                 sums + v * stride + row + part * TILE_WIDTH, stride);
            }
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
