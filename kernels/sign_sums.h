/* How the ±1 kernels avoid multiplying.
 *
 * Each nibble of a word serves four columns. Its top bit negates all four, and its other bits
 * negate the first three again, so the upper half of the 16 possible sums mirrors the lower half.
 * A kernel tabulates the sums of four inputs once, and every row picks one. Two picks are added to
 * each other, then to the row's sum. */
#pragma once

#include "kernels.h"

enum {
    NIBBLES = SIGN_COLUMNS / 4,
    PANEL_QUADS = PANEL_COLUMNS / 4,
};

/* [column of the quad][nibble] */
static const float quad_signs[4][16] = {
    {+1, -1, +1, -1, +1, -1, +1, -1, -1, +1, -1, +1, -1, +1, -1, +1},
    {+1, +1, -1, -1, +1, +1, -1, -1, -1, -1, +1, +1, -1, -1, +1, +1},
    {+1, +1, +1, +1, -1, -1, -1, -1, -1, -1, -1, -1, +1, +1, +1, +1},
    {+1, +1, +1, +1, +1, +1, +1, +1, -1, -1, -1, -1, -1, -1, -1, -1},
};
