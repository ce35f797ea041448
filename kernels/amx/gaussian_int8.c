#include "tiles.h"

enum { FEWEST_ON_TILES = 6 }; /* by counts of operations, VNNI is quicker for fewer vectors */

static void fill_normals(const matrix_patch *patch, size_t row, size_t quads, panel *panel) {
    fill_panel(NORMAL_ENTRIES, patch, row, quads, panel);
}

static void fill_bytes(const matrix_patch *patch, size_t row, size_t quads, panel *panel) {
    fill_panel(BYTE_ENTRIES, patch, row, quads, panel);
}

static void add_normals_on_tiles(const matrix_patch *patch, const input_block *block, float *sums,
                                 size_t stride) {
    if (block->vectors < FEWEST_ON_TILES) {
        add_normal_block(patch, block, sums, stride);
        return;
    }
    round_inputs(NORMAL_ENTRIES, block, patch->columns);
    multiply_on_tiles(fill_normals, patch, block, sums, stride);
}

static void add_bytes_on_tiles(const matrix_patch *patch, const input_block *block, float *sums,
                               size_t stride) {
    if (block->vectors < FEWEST_ON_TILES) {
        add_byte_block(patch, block, sums, stride);
        return;
    }
    round_inputs(BYTE_ENTRIES, block, patch->columns);
    multiply_on_tiles(fill_bytes, patch, block, sums, stride);
}

void INSTALL(gaussian_int8)(gaussian_int8_kernels *kernels) {
    kernels->normals.add_block = add_normals_on_tiles;
    kernels->bytes.add_block = add_bytes_on_tiles;
}
