/* The loops over a sparse row's terms. Their products and sums are whole numbers that floats hold
 * exactly. The file that includes this supplies its ISA's integers.h. */
#pragma once

#include "generic/integers.h"

enum { STRIP_PARTS = STRIP_ROWS / LANES, MOST_STRIPS = ROW_PADDING / STRIP_ROWS };

/* A term's random numbers for one vector of rows. */
typedef byte_vector term_hasher(row_keys keys, size_t row, const rounded_term *term);
/* Adds a term's products for some vectors of rows, which lie STRIP_ROWS apart. */
typedef void term_adder(const byte_vector *hashed, const rounded_term *term, size_t strips,
                        floats *sums);

typedef struct {
    term_hasher *hash;
    term_adder *add;
    bool strips_share_words;
} term_steps;

/* Sums for PARTS neighbouring vectors of rows, in each of a constant number of strips. */
enum { PARTS = STRIP_PARTS > 2 ? 2 : STRIP_PARTS, MOST_SUMS = PARTS * MOST_STRIPS };

static inline size_t words_for(term_steps steps, size_t strips) {
    return steps.strips_share_words ? 1 : strips;
}

ALWAYS_INLINE void hash_term(term_steps steps, size_t strips, row_keys keys, size_t row,
                             const rounded_term *term, byte_vector *hashed) {
    size_t words = words_for(steps, strips);
    UNROLLED for (size_t i = 0; i < PARTS * words; i++) hashed[i] =
        steps.hash(keys, row + i / words * LANES + i % words * STRIP_ROWS, term);
}

ALWAYS_INLINE void add_term(term_steps steps, size_t strips, const rounded_term *term,
                            const byte_vector *hashed, floats sums[MOST_SUMS]) {
    UNROLLED for (size_t p = 0; p < PARTS; p++)
        steps.add(hashed + p * words_for(steps, strips), term, strips, sums + p * strips);
}

/* In a very sparse row, each block has one term. */
ALWAYS_INLINE void sum_lone_terms(term_steps steps, size_t strips, row_keys keys, size_t row,
                                  const term_list *list, floats held[MOST_SUMS]) {
    for (size_t t = 0; t < list->count; t++) {
        byte_vector hashed[MOST_SUMS];
        floats block[MOST_SUMS] = {{0}};
        hash_term(steps, strips, keys, row, list->terms + t, hashed);
        add_term(steps, strips, list->terms + t, hashed, block);
        UNROLLED for (size_t i = 0; i < PARTS * strips; i++) held[i] =
            multiply_add(block[i], list->block_steps[t], held[i]);
    }
}

/* Otherwise, where a block ends cannot be predicted. So the sums run on through all terms, each
 * term notes them for its block, and the differences are the blocks' own sums. Hashing has a loop
 * of its own, as in the dense kernels. */
ALWAYS_INLINE void sum_mixed_terms(term_steps steps, size_t strips, row_keys keys, size_t row,
                                   const term_list *list, floats held[MOST_SUMS]) {
    enum { RUN = 32 };
    floats noted[MOST_TERM_BLOCKS][MOST_SUMS], running[MOST_SUMS] = {{0}};
    for (size_t first = 0; first < list->count; first += RUN) {
        const rounded_term *terms = list->terms + first;
        size_t count = min_size(RUN, list->count - first), each = PARTS * words_for(steps, strips);
        byte_vector hashed[RUN * MOST_SUMS];
        for (size_t t = 0; t < count; t++)
            hash_term(steps, strips, keys, row, terms + t, hashed + t * each);
        for (size_t t = 0; t < count; t++) {
            add_term(steps, strips, terms + t, hashed + t * each, running);
            UNROLLED for (size_t i = 0; i < PARTS * strips; i++) noted[terms[t].block][i] =
                running[i];
        }
    }
    floats before[MOST_SUMS] = {{0}};
    for (size_t block = 0; block < list->blocks; block++) {
        UNROLLED for (size_t i = 0; i < PARTS * strips; i++) {
            held[i] = multiply_add(noted[block][i] - before[i], list->block_steps[block], held[i]);
            before[i] = noted[block][i];
        }
    }
}

ALWAYS_INLINE void add_term_strips(term_steps steps, size_t strips, row_keys keys, size_t first,
                                   const term_list *list, float *restrict totals) {
    for (size_t row = first; row < first + STRIP_ROWS; row += PARTS * LANES) {
        floats held[MOST_SUMS] = {{0}};
        if (list->count == list->blocks)
            sum_lone_terms(steps, strips, keys, row, list, held);
        else
            sum_mixed_terms(steps, strips, keys, row, list, held);
        UNROLLED for (size_t i = 0; i < PARTS * strips; i++) {
            float *own = totals + row + i / strips * LANES + i % strips * STRIP_ROWS;
            store_floats(own, load_floats(own) + held[i]);
        }
    }
}

ALWAYS_INLINE void add_each_term(term_steps steps, row_keys keys, size_t rows,
                                 const term_list *list, float *totals) {
    size_t row = 0;
    for (; row + STRIP_ROWS * 2 < rows; row += ROW_PADDING)
        add_term_strips(steps, MOST_STRIPS, keys, row, list, totals);
    if (row + STRIP_ROWS < rows)
        add_term_strips(steps, 2, keys, row, list, totals);
    else if (row < rows)
        add_term_strips(steps, 1, keys, row, list, totals);
}
