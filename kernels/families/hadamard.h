/* The Walsh-Hadamard transform. */
#pragma once

#include "base/bytes.h"

enum { MIN_TRANSFORM = 64 }; /* values in the shortest transform */

typedef struct {
    /* Multiplies each value by its factor, and then applies the transform, nearest pairs first.
     * `count` is a power of two, and at least MIN_TRANSFORM. Memory would be idle meanwhile, so the
     * kernel may prefetch `count` bytes from the address `upcoming`. */
    void (*transform)(float *values, const float *factors, size_t count, uintptr_t upcoming);
} hadamard_kernels;
