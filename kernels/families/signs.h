/* This kernel turns floats into sign bits. */
#pragma once

#include "base/bytes.h"

typedef struct {
    /* Bit i becomes values[i] >= 0. Returns whether all the values are finite. */
    bool (*pack)(const float *values, size_t count, uint8_t *bits);
} signs_kernels;
