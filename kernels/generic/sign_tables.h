/* The tables of the rounded ±1 kernels, which families/rademacher_int8.h describes. The file that
 * includes this supplies its ISA's integers.h. */
#pragma once

#include "generic/rounding.h"

enum { BLOCK_WORDS = PANEL_COLUMNS / SIGN_COLUMNS };

typedef struct {
    /* For each word: the tables for its bytes' low nibbles, and those for their high ones. */
    _Alignas(64) uint8_t tables[BLOCK_WORDS][2][4][16];
    float step;
    int32_t magnitudes; /* their sum */
} tabulated_vector;

_Static_assert(sizeof(tabulated_vector) <= SCRATCH_VECTOR_BYTES, "the scratch memory is too small");

/* Each 16 bytes of `eights` hold eight values twice. They become the positive parts of the values,
 * and then of their negations. Sums of two come next, and then the tables for both quads. */
ALWAYS_INLINE void tabulate_eights(byte_vector eights, uint8_t *low_tables, uint8_t *high_tables) {
    static const uint8_t second_copy[16] = {[8] = 255, 255, 255, 255, 255, 255, 255, 255};
    static const uint8_t firsts[16] = {0, 8, 0, 8, 2, 10, 2, 10, 4, 12, 4, 12, 6, 14, 6, 14};
    static const uint8_t seconds[16] = {1, 1, 9, 9, 3, 3, 11, 11, 5, 5, 13, 13, 7, 7, 15, 15};
    static const uint8_t fronts[16] = {0, 1, 2, 3, 0, 1, 2, 3, 3, 2, 1, 0, 3, 2, 1, 0};
    static const uint8_t backs[16] = {4, 4, 4, 4, 5, 5, 5, 5, 7, 7, 7, 7, 6, 6, 6, 6};
    byte_vector parts = (byte_vector)((uint8s)positive_bytes(eights) -
                                      (uint8s)(eights & repeat_piece(second_copy)));
    byte_vector pairs = add_bytes(shuffle_bytes(parts, repeat_piece(firsts)),
                                  shuffle_bytes(parts, repeat_piece(seconds)));
    UNROLLED for (uint8_t first = 0; first < 16; first += 8) store_bytes(
        first ? high_tables : low_tables,
        add_bytes(shuffle_bytes(pairs, (byte_vector)((uint8s)repeat_piece(fronts) + first)),
                  shuffle_bytes(pairs, (byte_vector)((uint8s)repeat_piece(backs) + first))));
}

ALWAYS_INLINE void write_tables(const float *x, size_t columns, grid grid, void *to) {
    tabulated_vector *vector = to;
    int32s magnitudes = {0};
    UNROLLED for (size_t column = 0; column < PANEL_COLUMNS; column += ROUNDED_COLUMNS) {
        /* A short block's last word is tabulated whole. */
        if (column / SIGN_COLUMNS * SIGN_COLUMNS >= columns)
            break;
        size_t first = min_size(column, columns);
        byte_vector values = round_columns(x + first, columns - first, grid);
        magnitudes = add_magnitudes(magnitudes, values);
        UNROLLED for (size_t half = 0; half < 2; half++) {
            size_t eight = (column + half * ROUNDED_COLUMNS / 2) / 8;
            uint8_t *low_tables = (uint8_t *)vector->tables[eight / 4] + eight % 4 * 16;
            tabulate_eights(repeat_eights(values, half), low_tables, low_tables + 64);
        }
    }
    vector->step = grid.step;
    vector->magnitudes = sum_of_words(magnitudes);
}

static inline void add_positive_parts(float *sums, int32s parts, const tabulated_vector *vector) {
    add_steps(sums, parts + parts - vector->magnitudes, vector->step);
}
