/* The two Gaussian matrices against rounded input. See common/rounding.h.
 *
 * The entries of the 8-bit matrix are bytes already. Those of the other become whole multiples of
 * NORMAL_ENTRY_UNIT. As in common/normal.h, a word is converted to float, and its exponent picks an
 * octave of the tail probability. But a straight line through the octave takes the cubic's place,
 * and reads only seven bits of the mantissa, so that 16-bit lanes can do the work. */
#pragma once

#include "common/rounding.h"
#include "families/gaussian_8bit.h"

#define NORMAL_ENTRY_UNIT 0x1p-5f

enum { TOP_EXPONENT = 158, LAST_OCTAVE = 15 }; /* octave 0 holds only the float 2^31 */

/* An entry's magnitude at the start of each octave, and how far it falls through the octave. A
 * search chose them for the least squared error at a variance within 0.1% of 1. */
static const int8_t octave_starts[16] = {0,  21, 36,  49,  59,  68,  77,  84,
                                         92, 99, 105, 111, 117, 123, 127, 127};
static const int8_t octave_falls[16] = {0, 21, 15, 13, 10, 9, 9, 7, 7, 7, 6, 6, 6, 6, 4, 0};

/* With this unit, the sums have the scale of the float32 kernels'. */
static inline float entry_unit(entry_kind kind) {
    return kind == NORMAL_ENTRIES ? NORMAL_ENTRY_UNIT : kind == BYTE_ENTRIES ? BYTE_ENTRY_UNIT : 1;
}

typedef struct {
    rounded_kernels normals, bytes;
} gaussian_int8_kernels;
