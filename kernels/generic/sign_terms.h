/* The `add_terms` of the ±1 matrix. */
#pragma once

#include "generic/rademacher.h"
#include "generic/terms.h"

ALWAYS_INLINE void add_sign_term(row_keys keys, size_t row, const rounded_term *term,
                                 floats sums[4]) {
    sign_shifts shifts = shifts_of(term->column);
    UNROLLED for (size_t s = 0; s < 4; s++) {
        uint32s words = (uint32s)fine_words(keys, row + s * STRIP_ROWS, term->key);
        uint32s signs = shift_left(words, shifts.quad) ^ shift_left(words, shifts.own);
        sums[s] += (floats)((signs & 0x80000000) ^ load_u32(&term->steps));
    }
}

static void add_sign_terms(row_keys keys, size_t rows, const rounded_term *terms, size_t count,
                           float step, float *sums) {
    add_each_term(add_sign_term, keys, rows, terms, count, step, sums);
}
