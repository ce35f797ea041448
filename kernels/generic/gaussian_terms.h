/* The `add_terms` of the Gaussian matrices. */
#pragma once

#include "generic/integer_entries.h"
#include "generic/terms.h"

/* An entry becomes a float from the top of its lane, and the factor makes up for that. */
ALWAYS_INLINE void add_normal_term(row_keys keys, size_t row, const rounded_term *term,
                                   floats sums[4]) {
    float factor = term->steps * 0x1p-16f;
    UNROLLED for (size_t s = 0; s < 4; s += 2) {
        uint32s both = (uint32s)normal_entries(
            (int32s)coarse_words(keys, row + s * STRIP_ROWS, term->key),
            (int32s)coarse_words(keys, row + (s + 1) * STRIP_ROWS, term->key), 0);
        UNROLLED for (size_t i = 0; i < 2; i++) sums[s + i] = multiply_add(
            __builtin_convertvector((int32s)(i ? both & 0xffff0000 : both << 16), floats), factor,
            sums[s + i]);
    }
}

/* `entries_in` gives the entries times their unit. */
ALWAYS_INLINE void add_byte_term(row_keys keys, size_t row, const rounded_term *term,
                                 floats sums[4]) {
    byte_vector bytes = byte_entries((int32s)fine_words(keys, row, term->key), 0);
    UNROLLED for (size_t s = 0; s < 4; s++) sums[s] =
        multiply_add(entries_in(bytes, s), term->steps, sums[s]);
}

static void add_normal_terms(row_keys keys, size_t rows, const rounded_term *terms, size_t count,
                             float step, float *sums) {
    add_each_term(add_normal_term, keys, rows, terms, count, step * NORMAL_ENTRY_UNIT, sums);
}

static void add_byte_terms(row_keys keys, size_t rows, const rounded_term *terms, size_t count,
                           float step, float *sums) {
    add_each_term(add_byte_term, keys, rows, terms, count, step, sums);
}
