/* A quad is four neighbouring columns. For instructions that multiply bytes, each lane holds a quad
 * of one row's entries. The file that includes this supplies its ISA's integers.h. It also gives
 * ENTRY_BIAS, which makes the entries unsigned where the instruction needs that. */
#pragma once

#include "generic/integer_entries.h"
#include "generic/rounding.h"

typedef byte_vector quad;

ALWAYS_INLINE void make_quads(entry_kind kind, const int32s words[4], quad quads[4]) {
    if (kind == NORMAL_ENTRIES) {
        quads[0] = pair_bytes(normal_entries(words[0], words[2], ENTRY_BIAS),
                              normal_entries(words[1], words[3], ENTRY_BIAS), false);
        return;
    }
    UNROLLED for (size_t i = 0; i < 4; i++) quads[i] = byte_entries(words[i], ENTRY_BIAS);
    transpose_within_lanes(quads);
}

typedef struct {
    _Alignas(64) int8_t values[PANEL_COLUMNS];
    float step;
    int32_t start; /* of its sums, which cancels what the products have in excess for any row */
} rounded_vector;

/* Bytes are multiplied as they are, so no row has an excess of its own. */
static inline int32s add_row_excess(int32s excess, quad entries) {
    (void)entries;
    return excess;
}

static inline quad repeat_quad(const int8_t *values) {
    return repeat_word(values);
}

/* Adds the products of each lane's quads. The ISA defines it. */
static inline int32s add_products(int32s sums, quad entries, quad inputs);

static inline int32s add_plain_products(int32s sums, quad entries, quad inputs) {
    return add_products(sums, entries, inputs);
}

static inline int32_t plain_start(const rounded_vector *rounded) {
    return rounded->start;
}

ALWAYS_INLINE void write_vector(const float *x, size_t columns, grid grid, void *to) {
    rounded_vector *rounded = to;
    int32s excess = {0};
    for (size_t column = 0; column < columns; column += ROUNDED_COLUMNS) {
        byte_vector values = round_columns(x + column, columns - column, grid);
        store_bytes((uint8_t *)rounded->values + column, values);
        if (ENTRY_BIAS > 0)
            excess = add_products(excess, (quad)((uint8s){0} + ENTRY_BIAS), values);
    }
    rounded->step = grid.step;
    rounded->start = ENTRY_BIAS > 0 ? -sum_of_words(excess) : 0;
}
