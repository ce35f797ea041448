#include "variant.h"

enum { WORD_ROWS = 4 };

/* One look-up for each byte is quicker than two and a conversion. */
static float entries[256];

static void project(const matrix_patch *given, const float *x, float *restrict sums) {
    const matrix_patch patch = *given;
    for (size_t column = 0; column < patch.columns; column++) {
        column_key key = patch.column_keys[column];
        for (size_t group = 0; group < patch.rows; group += ROW_PADDING) {
#pragma GCC unroll 1
            for (size_t row = group; row < group + STRIP_ROWS; row++) {
                uint32_t word = fine_word(patch.row_keys, row, key);
                UNROLLED for (size_t byte = 0; byte < WORD_ROWS; byte++)
                    sums[row + byte * STRIP_ROWS] = __builtin_fmaf(
                        entries[word >> 8 * byte & 255], x[column], sums[row + byte * STRIP_ROWS]);
            }
        }
    }
}

static void fill(const matrix_patch *given, void *restrict panel) {
    const matrix_patch patch = *given;
    for (size_t group = 0; group < patch.rows; group += ROW_PADDING)
        for (size_t column = 0; column < patch.columns; column++) {
            float *strips = (float *)panel + group * patch.columns + column * STRIP_ROWS;
            uint32_t words[STRIP_ROWS];
            for (size_t lane = 0; lane < STRIP_ROWS; lane++)
                words[lane] = fine_word(patch.row_keys, group + lane, patch.column_keys[column]);
            UNROLLED for (size_t byte = 0; byte < WORD_ROWS; byte++) {
#pragma GCC unroll 1
                for (size_t lane = 0; lane < STRIP_ROWS; lane++)
                    strips[byte * STRIP_ROWS * patch.columns + lane] =
                        entries[words[lane] >> 8 * byte & 255];
            }
        }
}

void INSTALL(gaussian_8bit)(gaussian_8bit_kernels *kernels) {
    for (size_t high = 0; high < 16; high++)
        for (size_t low = 0; low < 16; low++)
            entries[16 * high + low] =
                (float)(low_nibble_terms[low] + high_nibble_terms[high]) * BYTE_ENTRY_UNIT;
    kernels->project = project;
    kernels->fill = fill;
}
