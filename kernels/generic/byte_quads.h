/* A quad is four neighbouring columns. For instructions that multiply bytes, each lane holds a quad
 * of one row's entries. The file that includes this supplies its ISA's integers.h and ENTRY_BIAS.
 */
#pragma once

#include "generic/integer_entries.h"
#include "generic/rounding.h"

typedef byte_vector quad;

/* Makes the quads of four vectors of rows, which lie STRIP_ROWS apart. */
ALWAYS_INLINE void make_quads(entry_kind kind, const quad_words *words, quad quads[4]) {
    UNROLLED for (size_t i = 0; i < 4; i++) {
        const int32s *own = words[i % words_in_quad(kind)].columns;
        quads[i] = kind == BYTE_ENTRIES
                       ? byte_entries(own[i], ENTRY_BIAS)
                       : pair_bytes(normal_entries(own[0], own[2], ENTRY_BIAS),
                                    normal_entries(own[1], own[3], ENTRY_BIAS), false);
    }
    if (kind == BYTE_ENTRIES)
        transpose_within_lanes(quads);
}

typedef struct {
    _Alignas(64) int8_t values[PANEL_COLUMNS];
    float step;
    int32_t excess; /* what the products have beyond the true sum, for any row */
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

static inline int32_t plain_excess(const rounded_vector *rounded) {
    return rounded->excess;
}

ALWAYS_INLINE void write_vector(const float *x, size_t columns, float step, void *to) {
    rounded_vector *rounded = to;
    int32s excess = {0};
    float inverse_step = 1 / step;
    for (size_t column = 0; column < columns; column += ROUNDED_COLUMNS) {
        byte_vector values = round_columns(x + column, columns - column, inverse_step);
        store_bytes((uint8_t *)rounded->values + column, values);
        if (ENTRY_BIAS > 0)
            excess = add_products(excess, (quad)((uint8s){0} + ENTRY_BIAS), values);
    }
    rounded->step = step;
    rounded->excess = ENTRY_BIAS > 0 ? sum_of_words(excess) : 0;
}
