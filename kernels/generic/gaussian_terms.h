/* The `add_terms` of the Gaussian matrices. */
#pragma once

#include "generic/integer_entries.h"
#include "generic/terms.h"

ALWAYS_INLINE byte_vector hash_normal_term(row_keys keys, size_t row, const rounded_term *term) {
    return (byte_vector)coarse_words(keys, row, term->key);
}

/* An entry becomes a float from the top of its lane, and the factor makes up for that. */
ALWAYS_INLINE void add_normal_term(const byte_vector *words, const rounded_term *term,
                                   size_t strips, floats *sums) {
    float factor = term->steps * (NORMAL_ENTRY_UNIT * 0x1p-16f);
    UNROLLED for (size_t s = 0; s < strips; s += 2) {
        uint32s both =
            (uint32s)normal_entries((int32s)words[s], (int32s)words[(s + 1) % strips], 0);
        UNROLLED for (size_t i = s; i < min_size(s + 2, strips); i++) sums[i] = multiply_add(
            __builtin_convertvector((int32s)(i % 2 ? both & 0xffff0000 : both << 16), floats),
            factor, sums[i]);
    }
}

ALWAYS_INLINE byte_vector hash_byte_term(row_keys keys, size_t row, const rounded_term *term) {
    return byte_entries((int32s)fine_words(keys, row, term->key), 0);
}

ALWAYS_INLINE void add_byte_term(const byte_vector *entries, const rounded_term *term,
                                 size_t strips, floats *sums) {
    byte_vector bytes = *entries;
    UNROLLED for (size_t s = 0; s < strips; s++) sums[s] =
        multiply_add(entries_in(bytes, s), term->steps, sums[s]);
}

static void add_normal_terms(row_keys keys, size_t rows, const term_list *list, float *totals) {
    add_each_term((term_steps){hash_normal_term, add_normal_term, false}, keys, rows, list, totals);
}

static void add_byte_terms(row_keys keys, size_t rows, const term_list *list, float *totals) {
    add_each_term((term_steps){hash_byte_term, add_byte_term, true}, keys, rows, list, totals);
}
