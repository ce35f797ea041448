/* These kernels turn floats into sign bits, and flags into bits. */
#pragma once

#include "base/bytes.h"

typedef struct {
    /* Bit i becomes values[i] >= 0. Returns whether all the values are finite. */
    bool (*pack)(const float *values, size_t count, uint8_t *bits);
    /* Bit i becomes flags[i] != 0. The last word is padded with zeros. */
    void (*pack_flags)(const uint8_t *flags, size_t count, uint64_t *marks);
} signs_kernels;
