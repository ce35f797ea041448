/* How the precision int8 rounds its input. docs/formats.md has the rule, whose bytes are fixed.
 *
 * A row is cut into blocks of PANEL_COLUMNS columns. Each block has a step, and its values are
 * rounded to whole steps. Its sum against integer entries is then exact in any order and by any
 * instruction. That sum is multiplied by the step, and added to the float sum. */
#pragma once

#include "common/matrix.h"

enum {
    /* A block's reach is this many steps. Under the Gaussian matrices it is the largest magnitude.
     */
    GAUSSIAN_STEPS = 127,
    /* Under the ±1 matrix the reach is also at least half of what the magnitudes of any eight
     * columns add up to. Rounded, they then add up to at most 254, so their sums fit a byte. */
    SIGN_STEPS = 125,
};

/* Neither this, nor its inverse, nor its product with an entry's unit is subnormal. */
#define LEAST_STEP 0x1p-120f

/* NaN and infinity pass into the step, and so into the sums. */
static inline float step_for(float reach, int steps) {
    float step = reach / (float)steps;
    return step < LEAST_STEP ? LEAST_STEP : step;
}

/* As integers, magnitudes keep their order, and NaN is above them all. */
static inline uint32_t magnitude_bits(float value) {
    return load_u32(&value) & INT32_MAX;
}

/* The nearest whole number, with ties to even. The product is exact in a double, and the addition
 * leaves the integer in its low bits. */
static inline int8_t whole_steps(float value, float inverse_step) {
    double shifted = (double)value * inverse_step + 0x1.8p52;
    return (int8_t)load_u64(&shifted);
}

/* One block of some dense rows, before it is rounded. The patch says how many columns it has. */
typedef struct {
    const float *values;
    size_t stride, vectors;
    void *scratch; /* aligned to a cache line */
} input_block;

enum { SCRATCH_VECTOR_BYTES = 1088, SCRATCH_PANEL_BYTES = 64 << 10, SCRATCH_TILE_VECTORS = 32 };

static inline size_t block_scratch_bytes(size_t vectors) {
    return SCRATCH_PANEL_BYTES + round_up(vectors, SCRATCH_TILE_VECTORS) * SCRATCH_VECTOR_BYTES;
}

/* A non-zero of a sparse row, after it is rounded. */
typedef struct {
    column_key key;
    float steps;     /* a whole number */
    uint32_t column; /* among those that share the key */
} rounded_term;

enum { KEY_PADDING = 16 }; /* a patch has keys for this many columns at a time */

/* Both add one block's sums to float sums, which are padded to ROW_PADDING. They give the same
 * bytes for the same values. */
typedef struct {
    /* Rounds each vector v, and adds its product with the patch to sums[v * stride ...]. */
    void (*add_block)(const matrix_patch *patch, const input_block *block, float *sums,
                      size_t stride);
    /* Does the same for a block's few non-zeros, which the caller has rounded. */
    void (*add_terms)(row_keys keys, size_t rows, const rounded_term *terms, size_t count,
                      float step, float *sums);
} rounded_kernels;
