/* How the precision int8 rounds its input. docs/formats.md has the rule, whose bytes are fixed.
 *
 * A row is cut into blocks of PANEL_COLUMNS columns. Each block has a step, and its values are
 * rounded to whole steps. Its sum against integer entries is then exact in any order and by any
 * instruction. That sum joins the float sum by one fused multiply-add with the step. */
#pragma once

#include "common/values.h"
#include <math.h>

#include "common/matrix.h"

typedef enum { NORMAL_ENTRIES, BYTE_ENTRIES, SIGN_ENTRIES } entry_kind;

enum {
    /* A block's reach is this many steps. Under the Gaussian matrices it is the largest magnitude.
     */
    GAUSSIAN_STEPS = 127,
    /* Under the ±1 matrix the reach is also at least half of what the magnitudes of any eight
     * columns add up to. Rounded, they then add up to at most 254, so their sums fit a byte. */
    SIGN_STEPS = 125,
};

/* With this, neither a step, nor its inverse, nor its product with an entry's unit is subnormal. */
#define LEAST_REACH 0x1p-112f

typedef struct {
    float step, inverse;
} grid;

/* NaN and infinity pass into the step, and so into the sums. */
static inline grid grid_for(float reach, int steps) {
    reach = reach < LEAST_REACH ? LEAST_REACH : reach;
    return (grid){reach / (float)steps, (float)steps / reach};
}

/* As integers, magnitudes keep their order, and NaN is above them all. */
static inline uint32_t magnitude_bits(float value) {
    return load_u32(&value) & INT32_MAX;
}

static inline uint32_t largest_magnitude(const float *x, size_t count) {
    uint32_t largest = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        largest = magnitude_bits(x[i]) > largest ? magnitude_bits(x[i]) : largest;
    return largest;
}

static inline float half_of_eight(const float x[8]) {
    return 0.5f * (((fabsf(x[0]) + fabsf(x[1])) + (fabsf(x[2]) + fabsf(x[3]))) +
                   ((fabsf(x[4]) + fabsf(x[5])) + (fabsf(x[6]) + fabsf(x[7]))));
}

/* The nearest whole number, with ties to even. The product is exact in a double, and the sum has no
 * room for a fraction. */
static inline float whole_steps(float value, grid grid) {
    return (float)((double)value * grid.inverse + 0x1.8p52 - 0x1.8p52);
}

/* One block of some dense rows, before it is rounded. The patch says how many columns it has. */
typedef struct {
    dense_rows rows;
    size_t vectors;
    void *scratch; /* aligned to a cache line */
} input_block;

/* The scratch memory holds the rounded vectors, and then a panel of entries. One vector needs no
 * more of a panel than a row of sums. */
enum { SCRATCH_VECTOR_BYTES = 1088, SCRATCH_TILE_VECTORS = 32 };
enum { SCRATCH_PANEL_BYTES = 64 << 10, SCRATCH_SUMS_BYTES = 4 << 10 };

static inline size_t bytes_before_panel(size_t vectors) {
    return round_up(vectors, vectors > 1 ? SCRATCH_TILE_VECTORS : 1) * SCRATCH_VECTOR_BYTES;
}

static inline size_t block_scratch_bytes(size_t vectors) {
    return bytes_before_panel(vectors) + (vectors > 1 ? SCRATCH_PANEL_BYTES : SCRATCH_SUMS_BYTES);
}

static inline void *panel_in(const input_block *block) {
    return (char *)block->scratch + bytes_before_panel(block->vectors);
}

/* A non-zero of a sparse row, after it is rounded. */
typedef struct {
    column_key key;
    float steps;     /* a whole number */
    uint16_t column; /* among those that share the key */
    uint16_t block;  /* its place in the list */
} rounded_term;

enum { MOST_TERM_BLOCKS = 16, MOST_TERMS = 128 };

/* The non-zeros of some blocks, in order. Each block has at least one. */
typedef struct {
    rounded_term terms[MOST_TERMS];
    float block_steps[MOST_TERM_BLOCKS];
    size_t count, blocks;
} term_list;

enum { KEY_PADDING = 4 }; /* a patch has keys for this many columns at a time */

/* Both give the same bytes for the same values. The sums are padded to ROW_PADDING. */
typedef struct {
    /* Rounds each vector v, and adds its product with the patch to sums[v * stride ...]. */
    void (*add_block)(const matrix_patch *patch, const input_block *block, float *sums,
                      size_t stride);
    /* Sums the blocks from zero, and adds that to the totals. The caller has rounded the terms. */
    void (*add_terms)(row_keys keys, size_t rows, const term_list *list, float *totals);
} rounded_kernels;
