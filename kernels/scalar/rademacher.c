#include "generic/rademacher.h"

static inline void tabulate(const float *x, float tables[NIBBLES * 16]) {
    for (size_t quad = 0; quad < NIBBLES; quad++, x += 4, tables += 16) {
        float front[4] = {x[0] + x[1], x[1] - x[0], x[0] - x[1], -x[0] - x[1]};
        float back[2] = {x[2] + x[3], x[3] - x[2]};
        UNROLLED for (size_t nibble = 0; nibble < 8; nibble++) {
            tables[nibble] = front[nibble % 4] + back[nibble / 4];
            tables[nibble + 8] = -tables[nibble];
        }
    }
}

static inline float add_picks(float sum, const float tables[NIBBLES * 16], uint32_t word) {
    UNROLLED for (size_t quad = 0; quad < NIBBLES; quad += 2, word >>= 8) {
        const float *first = tables + quad * 16, *second = first + 16;
        sum += first[word & 15] + second[(word >> 4) & 15];
    }
    return sum;
}

static void project(const matrix_patch *patch, const float *x, float *restrict sums) {
    row_keys keys = patch->row_keys;
    size_t rows = patch->rows;
    for (size_t group = 0; group < patch->columns / SIGN_COLUMNS; group++) {
        column_key key = patch->column_keys[group];
        float tables[NIBBLES * 16];
        tabulate(x + group * SIGN_COLUMNS, tables);
        for (size_t row = 0; row < rows; row++)
            sums[row] = add_picks(sums[row], tables, fine_word(keys, row, key));
    }
}

/* The panel is [group][row] words. */
static void fill(const matrix_patch *patch, void *restrict panel) {
    uint32_t *words = panel;
    for (size_t group = 0; group < patch->columns / SIGN_COLUMNS; group++)
        for (size_t row = 0; row < patch->rows; row++)
            *words++ = fine_word(patch->row_keys, row, patch->column_keys[group]);
}

static void multiply(const matrix_patch *patch, const void *panel, const float *tile,
                     size_t vectors, float *restrict sums, size_t stride) {
    size_t rows = patch->rows;
    for (size_t v = 0; v < vectors; v++, tile += PANEL_COLUMNS, sums += stride)
        for (size_t group = 0; group < patch->columns / SIGN_COLUMNS; group++) {
            const uint32_t *words = (const uint32_t *)panel + group * rows;
            float tables[NIBBLES * 16];
            tabulate(tile + group * SIGN_COLUMNS, tables);
            for (size_t row = 0; row < rows; row++)
                sums[row] = add_picks(sums[row], tables, words[row]);
        }
}

static void add_column(row_keys keys, size_t rows, column_key key, size_t column, float x,
                       float *restrict sums) {
    sign_shifts shifts = shifts_of(column);
    uint32_t own = shifts.own % 32, has_own = shifts.own < 32 ? UINT32_MAX : 0;
    for (size_t row = 0; row < rows; row++) {
        uint32_t word = fine_word(keys, row, key);
        sums[row] += negate_if(x, (word << shifts.quad ^ (word << own & has_own)) >> 31);
    }
}

void INSTALL(rademacher)(rademacher_kernels *kernels) {
    *kernels = (rademacher_kernels){{project, fill, multiply}, add_column};
}
