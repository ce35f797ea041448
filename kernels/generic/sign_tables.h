/* The loops of the rounded ±1 kernels, and the tables that families/rademacher_int8.h describes.
 * The file that includes this supplies its ISA's integers.h, and the register tile: LOOK_UP_VECTORS
 * vectors by TILE_ROWS rows. It defines `make_nibbles` and `look_up_tile` afterwards. */
#pragma once

#include "generic/rounding.h"

enum { BLOCK_WORDS = PANEL_COLUMNS / SIGN_COLUMNS, PANEL_ROWS = 256 };

typedef struct {
    /* For each word: the tables for its bytes' low nibbles, and those for their high ones. */
    _Alignas(64) uint8_t tables[BLOCK_WORDS][2][4][16];
    float step;
    int32_t magnitudes; /* their sum */
} tabulated_vector;

/* The nibbles of a tile's rows, each in a byte. */
typedef struct {
    byte_vector nibbles[BLOCK_WORDS][TILE_ROWS / LANES][2];
} nibble_strip;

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

ALWAYS_INLINE void write_tables(const float *x, size_t columns, float step, void *to) {
    tabulated_vector *vector = to;
    int32s magnitudes = {0};
    float inverse_step = 1 / step;
    UNROLLED for (size_t column = 0; column < PANEL_COLUMNS; column += ROUNDED_COLUMNS) {
        /* A short block's last word is tabulated whole. */
        if (column / SIGN_COLUMNS * SIGN_COLUMNS >= columns)
            break;
        size_t first = min_size(column, columns);
        byte_vector values = round_columns(x + first, columns - first, inverse_step);
        magnitudes = add_magnitudes(magnitudes, values);
        UNROLLED for (size_t half = 0; half < 2; half++) {
            size_t eight = (column + half * ROUNDED_COLUMNS / 2) / 8;
            uint8_t *low_tables = (uint8_t *)vector->tables[eight / 4] + eight % 4 * 16;
            tabulate_eights(repeat_eights(values, half), low_tables, low_tables + 64);
        }
    }
    vector->step = step;
    vector->magnitudes = sum_of_words(magnitudes);
}

static inline void add_positive_parts(float *sums, int32s parts, const tabulated_vector *vector) {
    add_steps(sums, parts + parts - vector->magnitudes, vector->step);
}

/* Writes the nibbles of one word of each of a tile's rows. */
ALWAYS_INLINE void make_nibbles(row_keys keys, size_t row, column_key key,
                                byte_vector nibbles[TILE_ROWS / LANES][2]);
/* `vectors` is a constant. */
ALWAYS_INLINE void look_up_tile(const nibble_strip *strip, size_t words,
                                const tabulated_vector *tabulated, size_t vectors, float *sums,
                                size_t stride);

static void add_sign_block(const matrix_patch *given, const input_block *block, float *sums,
                           size_t stride) {
    const matrix_patch patch = *given;
    nibble_strip *restrict panel = block->scratch;
    tabulated_vector *tabulated = (void *)((char *)block->scratch + SCRATCH_PANEL_BYTES);
    size_t words = divide_up(patch.columns, SIGN_COLUMNS), vectors = block->vectors;
    size_t tiles =
        (vectors / LOOK_UP_VECTORS + vectors % LOOK_UP_VECTORS) * divide_up(patch.rows, TILE_ROWS);
    block_fetcher fetcher = fetcher_for(&patch, block, tiles);
    round_block(block, patch.columns, true, write_tables, tabulated, sizeof *tabulated);
    for (size_t first = 0; first < patch.rows; first += PANEL_ROWS) {
        size_t strips = divide_up(min_size(PANEL_ROWS, patch.rows - first), TILE_ROWS), v = 0;
        for (size_t s = 0; s < strips; s++)
            for (size_t word = 0; word < words; word++)
                make_nibbles(patch.row_keys, first + s * TILE_ROWS, patch.column_keys[word],
                             panel[s].nibbles[word]);
        for (; v + LOOK_UP_VECTORS <= vectors; v += LOOK_UP_VECTORS)
            for (size_t s = 0; s < strips; s++) {
                fetch_share(&fetcher);
                look_up_tile(panel + s, words, tabulated + v, LOOK_UP_VECTORS,
                             sums + v * stride + first + s * TILE_ROWS, stride);
            }
        for (; v < vectors; v++)
            for (size_t s = 0; s < strips; s++) {
                fetch_share(&fetcher);
                look_up_tile(panel + s, words, tabulated + v, 1,
                             sums + v * stride + first + s * TILE_ROWS, stride);
            }
    }
}
