#include "lanes.h"
#include "normal.h"

enum { HALVES = STRIP_ROWS / LANES, VECTORS = 6, PROJECT_ROWS = 4 * LANES };

static inline __m256 core_coefficients(size_t power, __m256i octaves) {
    return _mm256_permutevar8x32_ps(_mm256_loadu_ps(ssk_normal_cubics[power] + NORMAL_CORE_OCTAVE),
                                    octaves);
}

static inline __m256 any_coefficients(size_t power, __m256i octaves) {
    return _mm256_i32gather_ps(ssk_normal_cubics[power], octaves, sizeof(float));
}

ALWAYS_INLINE __m256 cubic(__m256 (*coefficients)(size_t, __m256i), __m256i octaves, __m256 tail) {
    __m256 value = _mm256_fmadd_ps(coefficients(3, octaves), tail, coefficients(2, octaves));
    value = _mm256_fmadd_ps(value, tail, coefficients(1, octaves));
    return _mm256_fmadd_ps(value, tail, coefficients(0, octaves));
}

/* A permute reaches eight octaves. One vector in 32 has a lane outside them, and gathers. */
ALWAYS_INLINE __m256 normals_from_words(__m256i words) {
    __m256 converted = _mm256_cvtepi32_ps(words);
    __m256 sign = _mm256_and_ps(converted, _mm256_set1_ps(-0.0f));
    __m256 tail = _mm256_xor_ps(converted, sign);
    __m256i exponents = _mm256_srli_epi32(_mm256_castps_si256(tail), 23);
    __m256i core = _mm256_sub_epi32(exponents, splat(NORMAL_CORE_EXPONENT));
    if (__builtin_expect(_mm256_testz_si256(core, splat(~7u)), 1))
        return _mm256_xor_ps(cubic(core_coefficients, core, tail), sign);
    __m256i octaves = _mm256_and_si256(exponents, splat(NORMAL_OCTAVES - 1));
    return _mm256_xor_ps(cubic(any_coefficients, octaves, tail), sign);
}

/* Hashing a whole column first keeps the multiplies' latency out of each mispredicted branch. */
static void project(const matrix_patch *patch, const float *x, float *restrict sums) {
    _Alignas(32) uint32_t words[PANEL_COLUMNS][PROJECT_ROWS];
    for (size_t row = 0; row < patch->rows; row += PROJECT_ROWS) {
        for (size_t column = 0; column < patch->columns; column++) {
            UNROLLED for (size_t i = 0; i < PROJECT_ROWS; i += LANES)
                store(words[column] + i,
                      coarse_words(patch->row_keys, row + i, patch->column_keys[column]));
        }
        __m256 held[PROJECT_ROWS / LANES];
        UNROLLED for (size_t i = 0; i < PROJECT_ROWS; i += LANES) held[i / LANES] =
            _mm256_loadu_ps(sums + row + i);
        for (size_t column = 0; column < patch->columns; column++) {
            UNROLLED for (size_t i = 0; i < PROJECT_ROWS; i += LANES) held[i / LANES] =
                _mm256_fmadd_ps(normals_from_words(load(words[column] + i)),
                                _mm256_set1_ps(x[column]), held[i / LANES]);
        }
        UNROLLED for (size_t i = 0; i < PROJECT_ROWS; i += LANES)
            _mm256_storeu_ps(sums + row + i, held[i / LANES]);
    }
}

static void fill(const matrix_patch *patch, void *restrict panel) {
    for (size_t row = 0; row < patch->rows; row += STRIP_ROWS) {
        float *strip = (float *)panel + row * patch->columns;
        for (size_t column = 0; column < patch->columns; column++) {
            UNROLLED for (size_t i = 0; i < STRIP_ROWS; i += LANES)
                store(strip + column * STRIP_ROWS + i,
                      coarse_words(patch->row_keys, row + i, patch->column_keys[column]));
        }
        for (size_t i = 0; i < patch->columns * STRIP_ROWS; i += LANES)
            _mm256_storeu_ps(strip + i, normals_from_words(load(strip + i)));
    }
}

/* 12 sums, 2 entries and an input fill 15 of the 16 registers. */
static inline void multiply_strip(const float *strip, size_t columns, const float *tile,
                                  float *sums, size_t stride) {
    __m256 held[VECTORS][HALVES];
    UNROLLED for (size_t v = 0; v < VECTORS; v++) {
        __builtin_prefetch(sums + v * stride + STRIP_ROWS, 1, 2);
        UNROLLED for (size_t h = 0; h < HALVES; h++) held[v][h] =
            _mm256_loadu_ps(sums + v * stride + h * LANES);
    }
#pragma GCC unroll 4
    for (size_t column = 0; column < columns; column++, strip += STRIP_ROWS) {
        __m256 entries[HALVES] = {_mm256_loadu_ps(strip), _mm256_loadu_ps(strip + LANES)};
        UNROLLED for (size_t v = 0; v < VECTORS; v++) {
            __m256 input = _mm256_set1_ps(tile[v * PANEL_COLUMNS + column]);
            UNROLLED for (size_t h = 0; h < HALVES; h++) held[v][h] =
                _mm256_fmadd_ps(entries[h], input, held[v][h]);
        }
    }
    UNROLLED for (size_t v = 0; v < VECTORS; v++) {
        UNROLLED for (size_t h = 0; h < HALVES; h++)
            _mm256_storeu_ps(sums + v * stride + h * LANES, held[v][h]);
    }
}

static void multiply(const matrix_patch *patch, const void *panel, const float *tile,
                     size_t vectors, float *sums, size_t stride) {
    for (size_t row = 0; row < patch->rows; row += STRIP_ROWS)
        for (size_t v = 0; v < vectors; v += VECTORS)
            multiply_strip((const float *)panel + row * patch->columns, patch->columns,
                           tile + v * PANEL_COLUMNS, sums + v * stride + row, stride);
}

void INSTALL(gaussian)(kernel_table *table) {
    table->gaussian = (matrix_kernels){project, fill, multiply};
}
