/* The passes over input of any type that every method shares. */
#pragma once

#include "common/values.h"
#include "families/vectors.h"

typedef struct {
    widener *widen;
    /* Adds the square of value i to lanes[i % NORM_LANES], as `dot` does. */
    void (*add_squares)(typed_values x, size_t count, double lanes[NORM_LANES]);
} widening_kernels;
