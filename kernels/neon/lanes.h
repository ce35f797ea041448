/* What the NEON kernels share: the generator on 4 rows, partial loads and sums across lanes. */
#pragma once

#include <arm_neon.h>

#include "generic/scans.h"

enum { LANES = 4, QUARTERS = STRIP_ROWS / LANES };

typedef float32x4_t floats;

static inline floats load_floats(const float *from) {
    return vld1q_f32(from);
}

static inline void store_floats(float *to, floats values) {
    vst1q_f32(to, values);
}

static inline floats multiply_add(floats values, float factor, floats sums) {
    return vfmaq_n_f32(sums, values, factor);
}

ALWAYS_INLINE void transpose_fours(floats rows[4]) {
    float32x4x2_t even = vzipq_f32(rows[0], rows[2]), odd = vzipq_f32(rows[1], rows[3]);
    UNROLLED for (size_t half = 0; half < 2; half++) {
        rows[2 * half] = vzip1q_f32(even.val[half], odd.val[half]);
        rows[2 * half + 1] = vzip2q_f32(even.val[half], odd.val[half]);
    }
}

/* Fewer than LANES words, then zeros. */
static inline uint32x4_t load_partial(const void *from, size_t count) {
    uint32_t words[LANES] = {0};
    memcpy(words, from, 4 * count);
    return vld1q_u32(words);
}

static inline float32x4_t xor_bits(float32x4_t values, uint32x4_t bits) {
    return vreinterpretq_f32_u32(veorq_u32(vreinterpretq_u32_f32(values), bits));
}

static inline uint32x4_t coarse_words(row_keys keys, size_t row, column_key column) {
    uint32x4_t words = veorq_u32(vld1q_u32(keys.low + row), vdupq_n_u32(column.mask));
    words = vmulq_n_u32(words, column.multiplier);
    words = veorq_u32(veorq_u32(words, vld1q_u32(keys.high + row)), vshrq_n_u32(words, 16));
    return vmulq_n_u32(words, WORD_MULTIPLIER);
}

static inline uint32x4_t fine_words(row_keys keys, size_t row, column_key column) {
    uint32x4_t words = coarse_words(keys, row, column);
    return veorq_u32(words, vshrq_n_u32(words, 15));
}

static inline uint32x4_t reduce_words(uint32x4_t words, uint32_t range) {
    return vuzp2q_u32(vreinterpretq_u32_u64(vmull_n_u32(vget_low_u32(words), range)),
                      vreinterpretq_u32_u64(vmull_high_n_u32(words, range)));
}

/* A scan of LANES codes at a time. The lanes of `partial(query, code)` add up to its distance. */
ALWAYS_INLINE uint32_t scan_by_lanes(uint32x4_t (*partial)(const uint8_t *, const uint8_t *,
                                                           size_t),
                                     const uint8_t *query, const uint8_t *codes, size_t count,
                                     size_t bytes, uint32_t *restrict distances) {
    uint32x4_t least = vdupq_n_u32(UINT32_MAX);
    size_t first = 0;
    for (; first + LANES <= count; first += LANES) {
        uint32x4_t partials[LANES];
        UNROLLED for (size_t i = 0; i < LANES; i++) partials[i] =
            partial(query, codes + (first + i) * bytes, bytes);
        uint32x4_t sums =
            vpaddq_u32(vpaddq_u32(partials[0], partials[1]), vpaddq_u32(partials[2], partials[3]));
        vst1q_u32(distances + first, sums);
        least = vminq_u32(least, sums);
    }
    for (; first < count; first++) {
        distances[first] = vaddvq_u32(partial(query, codes + first * bytes, bytes));
        least = vminq_u32(least, vdupq_n_u32(distances[first]));
    }
    return vminvq_u32(least);
}
