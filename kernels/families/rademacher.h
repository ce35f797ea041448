/* The ±1 matrix. SIGN_COLUMNS columns share a key, and a patch has whole groups of them. A panel
 * is in the variant's own layout, of at most 2 bytes an entry. */
#pragma once

#include "common/matrix.h"

enum {
    SIGN_COLUMNS = 32,
    SIGN_TILE_VECTORS = 16, /* a tile of inputs, and its sums, are padded to this many vectors */
};

typedef struct {
    matrix_kernels matrix;
    /* sums += x times one of the columns that share `key`, as `project` adds it if it is alone
     * among its eight. */
    void (*add_column)(row_keys keys, size_t rows, column_key key, size_t column, float x,
                       float *sums);
} rademacher_kernels;
