/* The loops of the 8-bit Gaussian. The file that includes this supplies its ISA's integers.h. */
#pragma once

#include "generic/integer_entries.h"

enum { WORD_ROWS = 4, PARTS = STRIP_ROWS / LANES };

/* The bytes have a loop of their own. One long chain of steps would fill the CPU's scheduler. */
static void project(const matrix_patch *given, const float *x, float *restrict sums) {
    const matrix_patch patch = *given;
    for (size_t row = 0; row < patch.rows; row += ROW_PADDING) {
        byte_vector bytes[PANEL_COLUMNS][PARTS];
        for (size_t column = 0; column < patch.columns; column++) {
            UNROLLED for (size_t p = 0; p < PARTS; p++) bytes[column][p] = byte_entries(
                (int32s)fine_words(patch.row_keys, row + p * LANES, patch.column_keys[column]), 0);
        }
        floats held[PARTS][WORD_ROWS];
        UNROLLED for (size_t i = 0; i < PARTS * WORD_ROWS; i++) held[i % PARTS][i / PARTS] =
            load_floats(sums + row + i * LANES);
        for (size_t column = 0; column < patch.columns; column++) {
            UNROLLED for (size_t p = 0; p < PARTS; p++) {
                UNROLLED for (size_t byte = 0; byte < WORD_ROWS; byte++) held[p][byte] =
                    multiply_add(entries_in(bytes[column][p], byte), x[column], held[p][byte]);
            }
        }
        UNROLLED for (size_t i = 0; i < PARTS * WORD_ROWS; i++)
            store_floats(sums + row + i * LANES, held[i % PARTS][i / PARTS]);
    }
}

static void fill(const matrix_patch *given, void *restrict panel) {
    const matrix_patch patch = *given;
    for (size_t row = 0; row < patch.rows; row += ROW_PADDING)
        for (size_t column = 0; column < patch.columns; column++) {
            float *entries = (float *)panel + row * patch.columns + column * STRIP_ROWS;
            UNROLLED for (size_t i = 0; i < STRIP_ROWS; i += LANES) {
                byte_vector bytes = byte_entries(
                    (int32s)fine_words(patch.row_keys, row + i, patch.column_keys[column]), 0);
                UNROLLED for (size_t byte = 0; byte < WORD_ROWS; byte++) store_floats(
                    entries + byte * STRIP_ROWS * patch.columns + i, entries_in(bytes, byte));
            }
        }
}
