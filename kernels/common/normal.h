/* A standard normal from one random word, by inverting the distribution function.
 *
 * Read as a signed integer, the word gives a sign and a tail probability |word| / 2^32. Converting
 * it to float puts the octave of that probability in the exponent, which picks a cubic. The result
 * is within 4e-4 of the exact quantile, and reaches 6.2 standard deviations. */
#pragma once

#include <math.h>

#include "base/bytes.h"

enum {
    NORMAL_OCTAVES = 32,
    /* The eight octaves from this exponent on hold 255 of 256 draws: one small table. */
    NORMAL_CORE_EXPONENT = 150,
    NORMAL_CORE_OCTAVE = NORMAL_CORE_EXPONENT % NORMAL_OCTAVES,
};

/* [power][exponent mod 32] */
extern const float ssk_normal_cubics[4][NORMAL_OCTAVES] __attribute__((visibility("hidden")));

static inline float normal_from_word(uint32_t word) {
    float tail = fabsf((float)(int32_t)word);
    uint32_t octave = (load_u32(&tail) >> 23) % NORMAL_OCTAVES;
    float value = fmaf(ssk_normal_cubics[3][octave], tail, ssk_normal_cubics[2][octave]);
    value = fmaf(value, tail, ssk_normal_cubics[1][octave]);
    value = fmaf(value, tail, ssk_normal_cubics[0][octave]);
    uint32_t bits = load_u32(&value) ^ (word & UINT32_C(0x80000000));
    return load_float(&bits);
}
