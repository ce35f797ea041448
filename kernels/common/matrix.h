/* This is shared by the families that multiply by a full random matrix, which is never stored.
 *
 * A patch is a rectangle of that matrix. One vector is multiplied by a patch whose entries are made
 * in registers. For a batch, the patch is first written out as a panel. The panel is then
 * multiplied by each tile, which is a copy of a few vectors' inputs. */
#pragma once

#include "common/generator.h"

enum { PANEL_COLUMNS = 256 }; /* the most columns in a patch, and the stride of a tile */

/* The keys decide the entries; see common/generator.h. */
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

/* Both `project` and `multiply` add to `sums` in column order, so they give the same bytes. */
typedef struct {
    /* sums += patch * x, with the entries made in registers. */
    void (*project)(const matrix_patch *patch, const float *x, float *sums);
    /* Writes the patch out as a panel, for many calls of `multiply`. The family gives the
     * layout. */
    void (*fill)(const matrix_patch *patch, void *panel);
    /* Adds panel * tile[v * PANEL_COLUMNS ...] to sums[v * stride ...], for each vector v. The
     * number of columns is a multiple of 4. */
    void (*multiply)(const matrix_patch *patch, const void *panel, const float *tile,
                     size_t vectors, float *sums, size_t stride);
} matrix_kernels;
