/* This is shared by the families that send each column to a bucket. */
#pragma once

#include <stdint.h>

enum { PLACED_AT_ONCE = 256 }; /* the most columns that one call places */

/* A placement says where a column lands. Bit 0 is set if the column is negated, and bit 1 if it
 * lies in the upper half of a ring. The other bits hold the number of its output. */
typedef uint32_t placement;
