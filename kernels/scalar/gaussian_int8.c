/* A double has room for the exact sums of two rows, one above the other. So each multiply-add here
 * does the work of two. */
#include <math.h>

#include "rounding.h"

enum { VECTORS = 4, PAIRS = ROW_PADDING / 2 }; /* a pair of rows lies PAIRS apart */

#define UPPER_ROW 0x1p26

typedef struct {
    int8_t values[PANEL_COLUMNS];
    float step;
} rounded_vector;

/* Look-ups are quicker than the arithmetic that fills these. The first is indexed by an octave and
 * seven bits of the mantissa, and the second by a random byte. */
static float normal_magnitudes[(LAST_OCTAVE + 1) * 128], byte_entries[256];

static inline float normal_entry(uint32_t word) {
    float converted = (float)(int32_t)word;
    uint32_t place = (TOP_EXPONENT + 1) * 128 - 1 - (magnitude_bits(converted) >> 16);
    uint32_t last = COUNT_OF(normal_magnitudes) - 1;
    return negate_if(normal_magnitudes[place < last ? place : last], word >> 31);
}

/* Writes one column's entries for ROW_PADDING rows. */
ALWAYS_INLINE void make_pairs(entry_kind kind, row_keys keys, size_t row, column_key key,
                              double *restrict pairs) {
    for (size_t i = 0; kind == NORMAL_ENTRIES && i < PAIRS; i++)
        pairs[i] = fma(normal_entry(coarse_word(keys, row + PAIRS + i, key)), UPPER_ROW,
                       normal_entry(coarse_word(keys, row + i, key)));
#pragma GCC unroll 1
    for (size_t i = 0; kind == BYTE_ENTRIES && i < STRIP_ROWS; i++) {
        uint32_t word = fine_word(keys, row + i, key);
        UNROLLED for (size_t byte = 0; byte < 2; byte++) pairs[i + byte * STRIP_ROWS] =
            fma(byte_entries[word >> (8 * byte + 16) & 255], UPPER_ROW,
                byte_entries[word >> 8 * byte & 255]);
    }
}

/* Adding 1.5 * 2^78 rounds a double to a multiple of UPPER_ROW. */
static inline void add_pairs(const double *restrict pairs, float step, float *restrict sums) {
    for (size_t i = 0; i < PAIRS; i++) {
        double upper = pairs[i] + 0x1.8p78 - 0x1.8p78;
        sums[i] += (float)(pairs[i] - upper) * step;
        sums[i + PAIRS] += (float)(upper / UPPER_ROW) * step;
    }
}

/* Four columns a pass spare most loads and stores of the sums. `vectors` is a constant. */
ALWAYS_INLINE void multiply_tile(const double *restrict panel, size_t columns,
                                 const rounded_vector *rounded, size_t vectors, float unit,
                                 float *sums, size_t stride) {
    double held[VECTORS][PAIRS] = {{0}};
    for (size_t column = 0; column < columns; column += 4, panel += 4 * PAIRS) {
        double x[VECTORS][4];
        UNROLLED for (size_t i = 0; i < 4 * vectors; i++) x[i / 4][i % 4] =
            rounded[i / 4].values[column + i % 4];
#pragma GCC unroll 1
        for (size_t pair = 0; pair < PAIRS; pair++) {
            UNROLLED for (size_t v = 0; v < vectors; v++) {
                double sum = held[v][pair];
                UNROLLED for (size_t i = 0; i < 4; i++) sum =
                    fma(panel[i * PAIRS + pair], x[v][i], sum);
                held[v][pair] = sum;
            }
        }
    }
    for (size_t v = 0; v < vectors; v++)
        add_pairs(held[v], rounded[v].step * unit, sums + v * stride);
}

ALWAYS_INLINE void add_block(entry_kind kind, const matrix_patch *given, const input_block *block,
                             float *sums, size_t stride) {
    const matrix_patch patch = *given;
    double *panel = block->scratch;
    rounded_vector *rounded = (void *)((char *)block->scratch + SCRATCH_PANEL_BYTES);
    size_t columns = round_up(patch.columns, 4);
    for (size_t v = 0; v < block->vectors; v++) {
        const float *x = block->values + v * block->stride;
        uint32_t reach = largest_magnitude(x, patch.columns);
        rounded[v].step = step_for(load_float(&reach), GAUSSIAN_STEPS);
        round_values(x, patch.columns, columns, rounded[v].step, rounded[v].values);
    }
    for (size_t row = 0, v; row < patch.rows; row += ROW_PADDING) {
        for (size_t column = 0; column < columns; column++)
            make_pairs(kind, patch.row_keys, row, patch.column_keys[column],
                       panel + column * PAIRS);
        for (v = 0; v + VECTORS <= block->vectors; v += VECTORS)
            multiply_tile(panel, columns, rounded + v, VECTORS, entry_unit(kind),
                          sums + v * stride + row, stride);
        for (; v < block->vectors; v++)
            multiply_tile(panel, columns, rounded + v, 1, entry_unit(kind), sums + v * stride + row,
                          stride);
    }
}

ALWAYS_INLINE void add_terms(entry_kind kind, row_keys keys, size_t rows, const rounded_term *terms,
                             size_t count, float step, float *sums) {
    for (size_t row = 0; row < rows; row += ROW_PADDING) {
        double held[PAIRS] = {0}, pairs[PAIRS];
        for (const rounded_term *term = terms; term < terms + count; term++) {
            make_pairs(kind, keys, row, term->key, pairs);
            for (size_t i = 0; i < PAIRS; i++)
                held[i] = fma(pairs[i], term->steps, held[i]);
        }
        add_pairs(held, step * entry_unit(kind), sums + row);
    }
}

static void add_normal_block(const matrix_patch *patch, const input_block *block, float *sums,
                             size_t stride) {
    add_block(NORMAL_ENTRIES, patch, block, sums, stride);
}

static void add_byte_block(const matrix_patch *patch, const input_block *block, float *sums,
                           size_t stride) {
    add_block(BYTE_ENTRIES, patch, block, sums, stride);
}

static void add_normal_terms(row_keys keys, size_t rows, const rounded_term *terms, size_t count,
                             float step, float *sums) {
    add_terms(NORMAL_ENTRIES, keys, rows, terms, count, step, sums);
}

static void add_byte_terms(row_keys keys, size_t rows, const rounded_term *terms, size_t count,
                           float step, float *sums) {
    add_terms(BYTE_ENTRIES, keys, rows, terms, count, step, sums);
}

void INSTALL(gaussian_int8)(gaussian_int8_kernels *kernels) {
    for (int place = 0; place < (int)COUNT_OF(normal_magnitudes); place++) {
        int octave = place / 128, mantissa = 127 - place % 128;
        int magnitude = octave_starts[octave] - (mantissa * octave_falls[octave] + 64) / 128;
        normal_magnitudes[place] = (float)magnitude;
    }
    for (size_t high = 0; high < 16; high++)
        for (size_t low = 0; low < 16; low++)
            byte_entries[16 * high + low] =
                (float)(low_nibble_terms[low] + high_nibble_terms[high]);
    kernels->normals = (rounded_kernels){add_normal_block, add_normal_terms};
    kernels->bytes = (rounded_kernels){add_byte_block, add_byte_terms};
}
