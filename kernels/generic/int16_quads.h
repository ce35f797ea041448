/* Quads for x86 without VNNI, whose only product of bytes would saturate. A quad is four
 * neighbouring columns, and here it is two pairs of 16-bit values.
 *
 * Winograd's identity halves the multiplications, which some CPUs do on one pipe only:
 * e x + f y = (e + y)(f + x) - e f - x y. The last two terms are a row's and a vector's excess.
 * The file that includes this supplies its ISA's integers.h, `multiply_pairs` and `widen_bytes`. */
#pragma once

#include "generic/integer_entries.h"
#include "generic/rounding.h"

typedef struct {
    int16s front, back;
} quad;

ALWAYS_INLINE int16s make_pair(entry_kind kind, const int32s words[2], size_t strip) {
    if (kind == NORMAL_ENTRIES)
        return (int16s)normal_entries(words[0], words[1], 0);
    uint16s two_rows =
        (uint16s)pair_int16s(byte_entries(words[0], 0), byte_entries(words[1], 0), strip / 2);
    return (int16s)(strip % 2 ? two_rows : two_rows << 8) >> 8;
}

ALWAYS_INLINE void make_quads(entry_kind kind, const int32s words[4], quad quads[4]) {
    UNROLLED for (size_t s = 0; s < strips_in_word(kind); s++) quads[s] =
        (quad){make_pair(kind, words, s), make_pair(kind, words + 2, s)};
}

typedef struct {
    _Alignas(64) int16_t values[PANEL_COLUMNS];
    float step;
    int32_t start; /* of its sums, which cancels what the products have in excess for any row */
} rounded_vector;

static inline int32s add_row_excess(int32s excess, quad entries) {
    return excess + multiply_pairs(entries.front, entries.back);
}

static inline quad repeat_quad(const int16_t *values) {
    return (quad){(int16s)repeat_word(values), (int16s)repeat_word(values + 2)};
}

static inline int32s add_products(int32s sums, quad entries, quad inputs) {
    return sums + multiply_pairs(entries.front + inputs.back, entries.back + inputs.front);
}

/* For entries that are used once, the identity would cost more than it saves. */
static inline int32s add_plain_products(int32s sums, quad entries, quad inputs) {
    return sums + (multiply_pairs(entries.front, inputs.front) +
                   multiply_pairs(entries.back, inputs.back));
}

static inline int32_t plain_start(const rounded_vector *rounded) {
    (void)rounded;
    return 0;
}

ALWAYS_INLINE void write_vector(const float *x, size_t columns, grid grid, void *to) {
    typedef uint64_t quads __attribute__((vector_size(sizeof(byte_vector))));
    rounded_vector *rounded = to;
    int32s excess = {0};
    for (size_t column = 0; column < columns; column += ROUNDED_COLUMNS) {
        byte_vector bytes = round_columns(x + column, columns - column, grid);
        UNROLLED for (size_t half = 0; half < 2; half++) {
            int16s values = widen_bytes(bytes, half);
            memcpy(rounded->values + column + half * 2 * LANES, &values, sizeof values);
            excess += multiply_pairs(values, (int16s)((quads)values >> 32));
        }
    }
    rounded->step = grid.step;
    rounded->start = -sum_of_words(excess);
}
