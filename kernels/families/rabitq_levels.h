/* RaBitQ with several bits a value. A value's level is the number of whole steps that lie below it,
 * counted from zero, and the value is taken as its level plus a half.
 *
 * A level is stored as a sign bit and a magnitude. It is the magnitude where the sign bit is 1, and
 * otherwise -1 minus that. Each bit of the magnitudes has a plane of its own. */
#pragma once

#include "base/bytes.h"

enum {
    LARGEST_FIXED = 32767, /* values are rounded to 16 bits, so that all sums are exact */
    LEVEL_RANGE = 256,     /* a byte holds a magnitude in its upper bits */
    LEVEL_RUN_BYTES = 64,  /* a product over this many bytes of a plane fits 32 bits */
};

typedef struct {
    const uint8_t *signs, *magnitudes; /* the lowest plane of the magnitudes comes first */
    size_t planes, stride;
} level_code;

/* Byte i of the result is bit i of the argument. */
static inline uint64_t spread_bits(uint8_t bits) {
    const uint64_t ones = UINT64_C(0x0101010101010101);
    return ((bits * ones & UINT64_C(0x8040201008040201)) + 127 * ones) >> 7 & ones;
}

/* Writes the eight levels that one byte of the planes holds. */
static inline void unpack_eight(const level_code *code, size_t byte, int8_t levels[8]) {
    uint64_t magnitudes = 0;
    for (size_t plane = 0; plane < code->planes; plane++)
        magnitudes |= spread_bits(code->magnitudes[plane * code->stride + byte]) << plane;
    magnitudes ^= spread_bits((uint8_t)~code->signs[byte]) * UINT8_MAX;
    memcpy(levels, &magnitudes, sizeof magnitudes);
}

/* Returns where a fixed-point magnitude lies in the range of all steps. */
static inline uint16_t place_in_range(uint16_t fixed, uint16_t multiplier) {
    uint16_t place = (uint16_t)((uint32_t)fixed * multiplier >> 16);
    return place < LEVEL_RANGE - 1 ? place : LEVEL_RANGE - 1;
}

/* These two sums say how well a step size fits. Both are over the middles of the steps that the
 * magnitudes lie in, taken as places in the range. */
typedef struct {
    uint64_t product; /* with the magnitudes */
    uint64_t square;
} level_fit;

typedef struct {
    /* Rounds each value times a scale, which takes the largest magnitude to LARGEST_FIXED. Returns
     * the scale. */
    float (*to_fixed)(const float *values, size_t count, int16_t *fixed);
    /* Returns those sums for the step size that the multiplier stands for. */
    level_fit (*fit)(const int16_t *fixed, size_t count, uint16_t multiplier, size_t planes);
    /* Writes planes of `bytes` each, from the upper bits of each magnitude's `place_in_range`. */
    void (*write_planes)(const int16_t *fixed, size_t bytes, uint16_t multiplier, size_t planes,
                         uint8_t *magnitudes);
    /* Returns the inner product of the levels with a query, over up to LEVEL_RUN_BYTES of each
     * plane. */
    int32_t (*product)(const int16_t *query, const level_code *code, size_t bytes);
} rabitq_levels_kernels;
