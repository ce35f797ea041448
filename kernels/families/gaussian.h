/* The Gaussian matrix. Each column has its own key, and common/normal.h makes the entries. */
#pragma once

#include "common/matrix.h"

enum {
    STRIP_ROWS = 16,   /* a panel is stored as [strip][column][STRIP_ROWS] floats */
    TILE_VECTORS = 12, /* a tile of inputs, and its sums, are padded to this many vectors */
};

typedef struct {
    matrix_kernels matrix;
    /* Writes the stream's first `count` column keys. The other matrices use this too. */
    void (*make_keys)(uint64_t stream, size_t count, column_key *keys);
} gaussian_kernels;
