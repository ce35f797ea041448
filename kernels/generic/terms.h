/* A sparse block's few terms. Their products and sums are whole numbers that floats hold exactly.
 * The file that includes this supplies its ISA's integers.h. */
#pragma once

#include "generic/integers.h"

/* Adds a term's products for four vectors of rows, which lie STRIP_ROWS apart. */
typedef void term_adder(row_keys keys, size_t row, const rounded_term *term, floats sums[4]);

ALWAYS_INLINE void add_each_term(term_adder *add, row_keys keys, size_t rows,
                                 const rounded_term *terms, size_t count, float step, float *sums) {
    for (size_t group = 0; group < rows; group += ROW_PADDING)
        for (size_t row = group; row < group + STRIP_ROWS; row += LANES) {
            floats held[4] = {{0}};
            for (size_t i = 0; i < count; i++)
                add(keys, row, terms + i, held);
            UNROLLED for (size_t s = 0; s < 4; s++) {
                float *own = sums + row + s * STRIP_ROWS;
                store_floats(own, load_floats(own) + held[s] * step);
            }
        }
}
