#include "lanes.h"
#include "normal.h"

enum { PROJECT_STRIPS = 4, MULTIPLY_STRIPS = 2 };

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

static void project(const matrix_patch *patch, const float *x, float *sums) {
    for (size_t row = 0; row < patch->rows; row += PROJECT_STRIPS * LANES) {
        __m512 held[PROJECT_STRIPS];
        UNROLLED for (size_t s = 0; s < PROJECT_STRIPS; s++) held[s] =
            _mm512_loadu_ps(sums + row + s * LANES);
        for (size_t column = 0; column < patch->columns; column++) {
            column_key key = patch->column_keys[column];
            UNROLLED for (size_t s = 0; s < PROJECT_STRIPS; s++) {
                __m512i words = coarse_words(patch->row_keys, row + s * LANES, key);
                held[s] =
                    _mm512_fmadd_ps(normals_from_words(words), _mm512_set1_ps(x[column]), held[s]);
            }
        }
        UNROLLED for (size_t s = 0; s < PROJECT_STRIPS; s++)
            _mm512_storeu_ps(sums + row + s * LANES, held[s]);
    }
}

static void fill(const matrix_patch *patch, void *restrict panel) {
    float *entries = panel;
    for (size_t row = 0; row < round_up(patch->rows, MULTIPLY_STRIPS * LANES); row += LANES)
        for (size_t column = 0; column < patch->columns; column++, entries += LANES)
            _mm512_storeu_ps(entries, normals_from_words(coarse_words(patch->row_keys, row,
                                                                      patch->column_keys[column])));
}

/* A full tile holds 24 sums, and takes 14 loads for 24 multiply-adds. */
ALWAYS_INLINE void multiply_strips(const float *strips, size_t columns, const float *tile,
                                   size_t vectors, float *sums, size_t stride) {
    __m512 held[TILE_VECTORS][MULTIPLY_STRIPS];
    UNROLLED for (size_t v = 0; v < vectors; v++) {
        UNROLLED for (size_t s = 0; s < MULTIPLY_STRIPS; s++) {
            held[v][s] = _mm512_loadu_ps(sums + v * stride + s * LANES);
            __builtin_prefetch(sums + v * stride + (s + MULTIPLY_STRIPS) * LANES, 1, 2);
        }
    }
    for (size_t column = 0; column < columns; column++) {
        __m512 entries[MULTIPLY_STRIPS];
        UNROLLED for (size_t s = 0; s < MULTIPLY_STRIPS; s++) entries[s] =
            _mm512_loadu_ps(strips + (s * columns + column) * LANES);
        UNROLLED for (size_t v = 0; v < vectors; v++) {
            __m512 input = _mm512_set1_ps(tile[v * PANEL_COLUMNS + column]);
            UNROLLED for (size_t s = 0; s < MULTIPLY_STRIPS; s++) held[v][s] =
                _mm512_fmadd_ps(entries[s], input, held[v][s]);
        }
    }
    UNROLLED for (size_t v = 0; v < vectors; v++) {
        UNROLLED for (size_t s = 0; s < MULTIPLY_STRIPS; s++)
            _mm512_storeu_ps(sums + v * stride + s * LANES, held[v][s]);
    }
}

static void multiply(const matrix_patch *patch, const void *panel, const float *tile,
                     size_t vectors, float *sums, size_t stride) {
    for (size_t row = 0; row < patch->rows; row += MULTIPLY_STRIPS * LANES) {
        const float *strips = (const float *)panel + row * patch->columns;
        if (vectors <= 4)
            multiply_strips(strips, patch->columns, tile, 4, sums + row, stride);
        else
            multiply_strips(strips, patch->columns, tile, TILE_VECTORS, sums + row, stride);
    }
}

void INSTALL(gaussian)(kernel_table *table) {
    table->gaussian = (matrix_kernels){project, fill, multiply};
}
