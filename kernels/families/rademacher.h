/* The ±1 matrix. SIGN_COLUMNS columns share a key, and a patch has whole groups of them. Each ISA
 * lays its panel out in its own way, in at most 2 bytes an entry. */
#pragma once

#include "common/matrix.h"

enum {
    SIGN_COLUMNS = 32,
    SIGN_TILE_VECTORS = 16, /* a tile of inputs, and its sums, are padded to this many vectors */
};

typedef struct {
    matrix_kernels matrix;
    /* Adds x times one column to the sums, for sparse rows. The column is one of those that share
     * `key`. It rounds as `project` does when the other seven columns of its eight are 0. */
    void (*add_column)(row_keys keys, size_t rows, column_key key, size_t column, float x,
                       float *sums);
} rademacher_kernels;
