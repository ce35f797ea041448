/* What the families share that send each column to a bucket. */
#pragma once

#include <stdint.h>

enum { PLACED_AT_ONCE = 256 }; /* the most columns that one call places */

/* Where a column lands: four times its output, two if in the upper half of a ring, and one if it is
 * negated. */
typedef uint32_t placement;
