/* The `add_terms` of the ±1 matrix. */
#pragma once

#include "generic/rademacher.h"
#include "generic/terms.h"

ALWAYS_INLINE byte_vector hash_sign_term(row_keys keys, size_t row, const rounded_term *term) {
    return (byte_vector)fine_words(keys, row, term->key);
}

ALWAYS_INLINE void add_sign_term(const byte_vector *words, const rounded_term *term, size_t strips,
                                 floats *sums) {
    sign_shifts shifts = shifts_of(term->column);
    UNROLLED for (size_t s = 0; s < strips; s++) {
        uint32s signs =
            shift_left((uint32s)words[s], shifts.quad) ^ shift_left((uint32s)words[s], shifts.own);
        sums[s] = sums[s] + (floats)((signs & 0x80000000) ^ load_u32(&term->steps));
    }
}

static void add_sign_terms(row_keys keys, size_t rows, const term_list *list, float *totals) {
    add_each_term((term_steps){hash_sign_term, add_sign_term, false}, keys, rows, list, totals);
}
