/* A Gaussian matrix whose entries each come from one random byte. The tables, and which byte serves
 * which row, are part of the sketch format.
 *
 * Rows come in fours that lie STRIP_ROWS apart, within a group of ROW_PADDING. The fine word of the
 * first of them has a byte for each, lowest first. An entry is the sum of what the byte's two
 * nibbles look up. */
#pragma once

#include "families/gaussian.h"

static const int8_t low_nibble_terms[16] = {3,  5,  11,  19,  26,  32,  42,  53,
                                            -3, -5, -11, -19, -26, -32, -42, -53};
static const int8_t high_nibble_terms[16] = {2,  5,  10,  15,  20,  30,  34,  71,
                                             -2, -5, -10, -15, -20, -30, -34, -71};

/* The kernels' entries are this many times that sum. A byte then becomes a float from the top of
 * its lane, with no shift to extend its sign. */
#define BYTE_ENTRY_UNIT 0x1p24f

/* These two slots work as in common/matrix.h. The panel has the Gaussian family's layout, so that
 * family's `multiply` serves here too. */
typedef struct {
    void (*project)(const matrix_patch *patch, const float *x, float *sums);
    void (*fill)(const matrix_patch *patch, void *panel);
} gaussian_8bit_kernels;
