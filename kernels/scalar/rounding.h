/* Rounding a block of input in plain C. */
#pragma once

#include "common/rounding.h"
#include "variant.h"

static inline uint32_t largest_magnitude(const float *x, size_t count) {
    uint32_t largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = magnitude_bits(x[i]) > largest ? magnitude_bits(x[i]) : largest;
    return largest;
}

/* The values are padded with zeros to `padded` columns. */
static inline void round_values(const float *x, size_t columns, size_t padded, float step,
                                int8_t *restrict values) {
    float inverse_step = 1 / step;
    for (size_t column = 0; column < columns; column++) {
        float shifted = __builtin_fmaf(x[column], inverse_step, 0x1.8p23f);
        values[column] = (int8_t)load_u32(&shifted);
    }
    memset(values + columns, 0, padded - columns);
}
