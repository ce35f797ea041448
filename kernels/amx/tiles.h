/* Products on AMX's tiles. The panel and the rounded vectors are VNNI's, since a tile of entries is
 * 16 quads of 16 rows. Four tiles hold the sums of 32 vectors by 32 rows, two hold inputs, and two
 * hold entries. */
#pragma once

#include "avx512/vnni.h"
#include "generic/gaussian_int8.h"

enum { TILE_LINES = 16, SQUARE = 2 * TILE_LINES };

_Static_assert(SQUARE == (int)SCRATCH_TILE_VECTORS, "a last tile reads past the vectors");

/* GCC's intrinsics do not declare all the memory that they read. */
static inline void settle_memory(void) {
    __asm__ volatile("" : : : "memory");
}

static inline void configure_tiles(void) {
    static const _Alignas(64) struct {
        uint8_t palette, reserved[15];
        uint16_t line_bytes[16];
        uint8_t lines[16];
    } shapes = {.palette = 1,
                .line_bytes = {64, 64, 64, 64, 64, 64, 64, 64},
                .lines = {16, 16, 16, 16, 16, 16, 16, 16}};
    _tile_loadconfig(&shapes);
}

/* The last square's sums. They join the floats while the tiles work on the next one. */
typedef struct {
    int32s products[SQUARE][2];
    const rounded_vector *rounded;
    float *sums;
    size_t joined, vectors;
} finished_square;

static inline void join_square(finished_square *square, size_t count, size_t stride) {
    size_t end = min_size(square->joined + count, square->vectors);
    for (size_t v = square->joined; v < end; v++) {
        const rounded_vector *own = square->rounded + v;
        UNROLLED for (size_t s = 0; s < 2; s++) add_steps(
            square->sums + v * stride + s * LANES, square->products[v][s] + own->start, own->step);
    }
    square->joined = end;
}

/* A short block's inputs are padded with zeros, so the panel's stale entries add nothing. */
static inline void multiply_square(const panel *panel, size_t strip, size_t quads,
                                   const rounded_vector *rounded, finished_square *last,
                                   size_t stride) {
    _tile_zero(0);
    _tile_zero(1);
    _tile_zero(2);
    _tile_zero(3);
    for (size_t q = 0; q < quads; q += TILE_LINES) {
        _tile_loadd(4, rounded[0].values + 4 * q, sizeof *rounded);
        _tile_loadd(6, &panel->quads[0][q][strip], sizeof panel->quads[0][q]);
        _tile_dpbsud(0, 4, 6);
        _tile_loadd(7, &panel->quads[0][q][strip + 1], sizeof panel->quads[0][q]);
        _tile_dpbsud(1, 4, 7);
        _tile_loadd(5, rounded[TILE_LINES].values + 4 * q, sizeof *rounded);
        _tile_dpbsud(2, 5, 6);
        _tile_dpbsud(3, 5, 7);
        join_square(last, SQUARE * TILE_LINES / BLOCK_QUADS, stride);
    }
    join_square(last, SQUARE, stride);
    settle_memory();
    _tile_stored(0, &last->products[0][0], sizeof last->products[0]);
    _tile_stored(1, &last->products[0][1], sizeof last->products[0]);
    _tile_stored(2, &last->products[TILE_LINES][0], sizeof last->products[0]);
    _tile_stored(3, &last->products[TILE_LINES][1], sizeof last->products[0]);
    settle_memory();
}

typedef void panel_filler(const matrix_patch *patch, size_t row, size_t quads, panel *panel);

/* The block's vectors have been rounded. The tiles are released, so that a thread that goes on to
 * other work is cheap to switch. */
ALWAYS_INLINE void multiply_on_tiles(panel_filler *fill, const matrix_patch *patch,
                                     const input_block *block, float *sums, size_t stride) {
    size_t quads = divide_up(patch->columns, 4);
    size_t squares = divide_up(block->vectors, SQUARE) * divide_up(patch->rows, SQUARE);
    block_fetcher fetcher = fetcher_for(patch, block, squares);
    finished_square last;
    last.joined = last.vectors = 0;
    configure_tiles();
    for (size_t row = 0; row < patch->rows; row += ROW_PADDING) {
        fill(patch, row, quads, panel_in(block));
        settle_memory();
        for (size_t v = 0; v < block->vectors; v += SQUARE)
            for (size_t strip = 0; strip < PANEL_STRIPS; strip += 2) {
                fetch_share(&fetcher);
                multiply_square(panel_in(block), strip, quads, rounded_in(block) + v, &last,
                                stride);
                last.rounded = rounded_in(block) + v;
                last.sums = sums + v * stride + row + strip * LANES;
                last.joined = 0;
                last.vectors = min_size(SQUARE, block->vectors - v);
            }
    }
    join_square(&last, SQUARE, stride);
    _tile_release();
}
