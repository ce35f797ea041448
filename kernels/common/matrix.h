/* What the families share that multiply by a full random matrix. */
#pragma once

#include "common/generator.h"

enum { PANEL_COLUMNS = 256 }; /* the most columns in a patch, and the stride of a tile */

/* A rectangle of a random matrix, given by its keys. */
typedef struct {
    row_keys row_keys;
    size_t rows;
    const column_key *column_keys;
    size_t columns;
    /* Where the next tile's vectors lie, or 0. Memory would be idle, so `multiply` may prefetch
     * them. */
    uintptr_t upcoming;
    size_t upcoming_stride; /* in bytes */
} matrix_patch;

/* Both paths continue `sums` in column order. */
typedef struct {
    /* sums += patch * x, with the entries made in registers. */
    void (*project)(const matrix_patch *patch, const float *x, float *sums);
    /* Writes the patch out once, for many calls of `multiply`: the family gives the layout. */
    void (*fill)(const matrix_patch *patch, void *panel);
    /* sums[v * stride ...] += patch * tile[v * PANEL_COLUMNS ...]; columns is a multiple of 4. */
    void (*multiply)(const matrix_patch *patch, const void *panel, const float *tile,
                     size_t vectors, float *sums, size_t stride);
} matrix_kernels;
