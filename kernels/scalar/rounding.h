/* Rounding a block of input in plain C. */
#pragma once

#include "common/rounding.h"
#include "variant.h"

/* A sum with this has no fraction, and has the other addend in its low bits. */
#define ROUNDING_SHIFT 0x1.8p23f

/* What becomes of a term's products. They are added to their block's sums, which the block's last
 * term passes on. */
typedef struct {
    float *block, *held;
    float step;
    bool is_first, is_last;
} term_sums;

ALWAYS_INLINE void add_product(term_sums sums, size_t row, float entry, float steps) {
    float sum = sums.is_first ? entry * steps : fmaf(entry, steps, sums.block[row]);
    if (sums.is_last)
        sums.held[row] = fmaf(sum, sums.step, sums.held[row]);
    else
        sums.block[row] = sum;
}

/* Calls `add_product` for up to ROW_PADDING rows. */
typedef void term_adder(row_keys keys, size_t rows, rounded_term term, term_sums sums);

/* Each place in a block gets a loop of its own. */
ALWAYS_INLINE void add_each_term(term_adder *add, row_keys all, size_t rows, const term_list *list,
                                 float *restrict totals) {
    for (size_t row = 0; row < rows; row += ROW_PADDING) {
        row_keys keys = {all.low + row, all.high + row};
        size_t count = min_size(ROW_PADDING, rows - row);
        float held[ROW_PADDING] = {0}, block[ROW_PADDING];
        for (const rounded_term *term = list->terms, *end = term + list->count; term < end;
             term++) {
            float step = list->block_steps[term->block];
            bool is_first = term == list->terms || term[-1].block != term->block;
            bool is_last = term + 1 == end || term[1].block != term->block;
            if (is_first && is_last)
                add(keys, count, *term, (term_sums){block, held, step, true, true});
            else if (is_first)
                add(keys, count, *term, (term_sums){block, held, step, true, false});
            else if (is_last)
                add(keys, count, *term, (term_sums){block, held, step, false, true});
            else
                add(keys, count, *term, (term_sums){block, held, step, false, false});
        }
        for (size_t i = 0; i < count; i++)
            totals[row + i] += held[i];
    }
}
