/* How the ±1 kernels avoid multiplying.
 *
 * Each nibble of a word serves four columns. Its top bit negates all four, and its other bits
 * negate the first three again, so the upper half of the 16 possible sums mirrors the lower half.
 * A kernel tabulates the sums of four inputs once, and every row picks one. Two picks are added to
 * each other, then to the row's sum. */
#pragma once

#include "variant.h"

enum {
    NIBBLES = SIGN_COLUMNS / 4,
    PANEL_QUADS = PANEL_COLUMNS / 4,
};

/* Shifting a word left by these brings the two bits that negate a column to the sign's place. The
 * last of a quad has only one, and 32 shifts the other away. */
typedef struct {
    uint32_t quad, own;
} sign_shifts;

static inline sign_shifts shifts_of(size_t column) {
    return (sign_shifts){28 - (uint32_t)(column / 4 * 4),
                         column % 4 == 3 ? 32 : 31 - (uint32_t)column};
}

/* [column of the quad][nibble] */
static const float quad_signs[4][16] = {
    {+1, -1, +1, -1, +1, -1, +1, -1, -1, +1, -1, +1, -1, +1, -1, +1},
    {+1, +1, -1, -1, +1, +1, -1, -1, -1, -1, +1, +1, -1, -1, +1, +1},
    {+1, +1, +1, +1, -1, -1, -1, -1, -1, -1, -1, -1, +1, +1, +1, +1},
    {+1, +1, +1, +1, +1, +1, +1, +1, -1, -1, -1, -1, -1, -1, -1, -1},
};
