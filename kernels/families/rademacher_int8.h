/* The ±1 matrix against rounded input. See common/rounding.h.
 *
 * As under float32, a kernel tabulates the 16 sums of four inputs, and each row's nibble picks one.
 * Here a table holds only the sum of the products that are positive. The picks of eight columns
 * then add up within a byte, and the block's sum is twice theirs, less that of all magnitudes. */
#pragma once

#include "common/rounding.h"

typedef struct {
    rounded_kernels signs;
} rademacher_int8_kernels;
