#include "generic/gaussian.h"
#include "common/normal.h"
#include "lanes.h"

enum { STRIPS = 4, VECTORS = 6 };

/* All 32 octaves of one coefficient fit two registers, and the permute ignores the higher bits. */
static inline __m512 coefficients(size_t power, __m512i exponents) {
    return _mm512_permutex2var_ps(_mm512_loadu_ps(ssk_normal_cubics[power]), exponents,
                                  _mm512_loadu_ps(ssk_normal_cubics[power] + LANES));
}

static inline __m512 normals_from_words(__m512i words) {
    __m512 tail = _mm512_abs_ps(_mm512_cvtepi32_ps(words));
    __m512i exponents = _mm512_srli_epi32(_mm512_castps_si512(tail), 23);
    __m512 value = _mm512_fmadd_ps(coefficients(3, exponents), tail, coefficients(2, exponents));
    value = _mm512_fmadd_ps(value, tail, coefficients(1, exponents));
    value = _mm512_fmadd_ps(value, tail, coefficients(0, exponents));
    return _mm512_castsi512_ps(_mm512_ternarylogic_epi32(_mm512_castps_si512(value), words,
                                                         splat(0x80000000), A_XOR_B_AND_C));
}

/* Each column is hashed a turn before it is used: instructions that wait on the two multiplies
 * would otherwise fill the CPU's scheduler. */
static inline void begin_words(const matrix_patch *patch, size_t row, __m512i words[STRIPS]) {
    UNROLLED for (size_t s = 0; s < STRIPS; s++) words[s] =
        coarse_words(patch->row_keys, row + s * LANES, patch->column_keys[0]);
}

static inline __m512 next_entries(const matrix_patch *patch, size_t row, size_t column,
                                  __m512i *words) {
    __m512 entries = normals_from_words(*words);
    *words = coarse_words(patch->row_keys, row,
                          patch->column_keys[column + (column + 1 < patch->columns)]);
    return entries;
}

static void project(const matrix_patch *patch, const float *x, float *restrict sums) {
    for (size_t row = 0; row < patch->rows; row += STRIPS * LANES) {
        __m512 held[STRIPS];
        __m512i words[STRIPS];
        UNROLLED for (size_t s = 0; s < STRIPS; s++) held[s] =
            _mm512_loadu_ps(sums + row + s * LANES);
        begin_words(patch, row, words);
        for (size_t column = 0; column < patch->columns; column++) {
            UNROLLED for (size_t s = 0; s < STRIPS; s++) held[s] =
                _mm512_fmadd_ps(next_entries(patch, row + s * LANES, column, &words[s]),
                                _mm512_set1_ps(x[column]), held[s]);
        }
        UNROLLED for (size_t s = 0; s < STRIPS; s++)
            _mm512_storeu_ps(sums + row + s * LANES, held[s]);
    }
}

static void fill(const matrix_patch *patch, void *restrict panel) {
    for (size_t row = 0; row < patch->rows; row += STRIPS * LANES) {
        float *strips = (float *)panel + row * patch->columns;
        __m512i words[STRIPS];
        begin_words(patch, row, words);
        for (size_t column = 0; column < patch->columns; column++) {
            UNROLLED for (size_t s = 0; s < STRIPS; s++)
                _mm512_storeu_ps(strips + (s * patch->columns + column) * LANES,
                                 next_entries(patch, row + s * LANES, column, &words[s]));
        }
    }
}

/* 24 sums stay in registers, and take 10 loads for their 24 multiply-adds. */
static inline void multiply_strips(const float *strips, size_t columns, const float *tile,
                                   float *sums, size_t stride) {
    __m512 held[VECTORS][STRIPS];
    UNROLLED for (size_t v = 0; v < VECTORS; v++) {
        UNROLLED for (size_t s = 0; s < STRIPS; s++) {
            held[v][s] = _mm512_loadu_ps(sums + v * stride + s * LANES);
            __builtin_prefetch(sums + v * stride + (s + STRIPS) * LANES, 1, 2);
        }
    }
#pragma GCC unroll 4
    for (size_t column = 0; column < columns; column++) {
        __m512 entries[STRIPS];
        UNROLLED for (size_t s = 0; s < STRIPS; s++) entries[s] =
            _mm512_loadu_ps(strips + (s * columns + column) * LANES);
        UNROLLED for (size_t v = 0; v < VECTORS; v++) {
            __m512 input = _mm512_set1_ps(tile[v * PANEL_COLUMNS + column]);
            UNROLLED for (size_t s = 0; s < STRIPS; s++) held[v][s] =
                _mm512_fmadd_ps(entries[s], input, held[v][s]);
        }
    }
    UNROLLED for (size_t v = 0; v < VECTORS; v++) {
        UNROLLED for (size_t s = 0; s < STRIPS; s++)
            _mm512_storeu_ps(sums + v * stride + s * LANES, held[v][s]);
    }
}

static void multiply(const matrix_patch *patch, const void *panel, const float *tile,
                     size_t vectors, float *sums, size_t stride) {
    for (size_t row = 0, fetched = 0; row < patch->rows; row += STRIPS * LANES)
        for (size_t v = 0; v < vectors; v += VECTORS) {
            prefetch_tile(patch, TILE_VECTORS / STRIPS, &fetched);
            multiply_strips((const float *)panel + row * patch->columns, patch->columns,
                            tile + v * PANEL_COLUMNS, sums + v * stride + row, stride);
        }
}

void INSTALL(gaussian)(gaussian_kernels *kernels) {
    kernels->matrix = (matrix_kernels){project, fill, multiply};
}
