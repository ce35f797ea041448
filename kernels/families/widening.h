/* These kernels turn values of any type into floats, a block at a time. So no other kernel needs to
 * know a type. */
#pragma once

#include "base/bytes.h"
#include "base/types.h"

/* Gives what a C cast would, and a quiet NaN for any of float16. It fetches what follows `from`,
 * since the next block is likely to begin there. */
typedef void widener(const void *from, size_t count, float *to);

typedef struct {
    widener *from[TYPE_COUNT];
} widening_kernels;
