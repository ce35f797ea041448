#include "generic/gaussian.h"
#include "common/normal.h"
#include "lanes.h"

enum { HALVES = STRIP_ROWS / LANES, VECTORS = 6, PROJECT_ROWS = 4 * LANES };

static inline __m256 core_coefficients(size_t power, __m256i octaves) {
    return _mm256_permutevar8x32_ps(_mm256_loadu_ps(ssk_normal_cubics[power] + NORMAL_CORE_OCTAVE),
                                    octaves);
}

/* A gather would be several times slower on Zen. */
static inline __m256 any_coefficients(size_t power, __m256i octaves) {
    __m256 eighths[4], third_bit = _mm256_castsi256_ps(_mm256_slli_epi32(octaves, 28));
    UNROLLED for (size_t i = 0; i < 4; i++) eighths[i] =
        _mm256_permutevar8x32_ps(load_floats(ssk_normal_cubics[power] + LANES * i), octaves);
    return _mm256_blendv_ps(_mm256_blendv_ps(eighths[0], eighths[1], third_bit),
                            _mm256_blendv_ps(eighths[2], eighths[3], third_bit),
                            _mm256_castsi256_ps(_mm256_slli_epi32(octaves, 27)));
}

ALWAYS_INLINE __m256 cubic(__m256 (*coefficients)(size_t, __m256i), __m256i octaves, __m256 tail) {
    __m256 value = _mm256_fmadd_ps(coefficients(3, octaves), tail, coefficients(2, octaves));
    value = _mm256_fmadd_ps(value, tail, coefficients(1, octaves));
    return _mm256_fmadd_ps(value, tail, coefficients(0, octaves));
}

/* A permute reaches eight octaves. One vector in 32 has a lane outside them. */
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

enum { PARTS = PROJECT_ROWS / LANES, AHEAD = 4 };

static inline void hash_column(const matrix_patch *patch, size_t row, size_t column,
                               __m256i words[PARTS]) {
    column_key key = patch->column_keys[column];
    UNROLLED for (size_t p = 0; p < PARTS; p++) words[p] =
        coarse_words(patch->row_keys, row + p * LANES, key);
}

/* Columns are hashed a few turns before they are used. That keeps the multiplies' latency out of
 * each mispredicted branch, and their pipes busy beside the permutes'. */
static void project(const matrix_patch *patch, const float *x, float *restrict sums) {
    for (size_t row = 0; row < patch->rows; row += PROJECT_ROWS) {
        __m256i words[AHEAD][PARTS];
        floats held[PARTS];
        for (size_t column = 0; column < min_size(AHEAD, patch->columns); column++)
            hash_column(patch, row, column, words[column]);
        UNROLLED for (size_t p = 0; p < PARTS; p++) held[p] = load_floats(sums + row + p * LANES);
        for (size_t column = 0; column < patch->columns; column++) {
            UNROLLED for (size_t p = 0; p < PARTS; p++) held[p] = _mm256_fmadd_ps(
                normals_from_words(words[column % AHEAD][p]), _mm256_set1_ps(x[column]), held[p]);
            if (column + AHEAD < patch->columns)
                hash_column(patch, row, column + AHEAD, words[column % AHEAD]);
        }
        UNROLLED for (size_t p = 0; p < PARTS; p++) store_floats(sums + row + p * LANES, held[p]);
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
    for (size_t row = 0, fetched = 0; row < patch->rows; row += STRIP_ROWS)
        for (size_t v = 0; v < vectors; v += VECTORS) {
            prefetch_tile(patch, 1, &fetched);
            multiply_strip((const float *)panel + row * patch->columns, patch->columns,
                           tile + v * PANEL_COLUMNS, sums + v * stride + row, stride);
        }
}

static void make_keys(uint64_t stream, size_t count, column_key *keys) {
    __m256i streams = _mm256_add_epi64(
        splat_wide(stream), multiply_wide(_mm256_setr_epi64x(0, 1, 2, 3), GOLDEN_RATIO_64));
    size_t i = 0;
    for (; i + 4 <= count;
         i += 4, streams = _mm256_add_epi64(streams, splat_wide(4 * GOLDEN_RATIO_64)))
        store(keys + i, finish_mixing(begin_mixing(streams)) | splat_wide(UINT64_C(1) << 32));
    for (; i < count; i++)
        keys[i] = column_key_at(stream, i);
}

void INSTALL(gaussian)(gaussian_kernels *kernels) {
    kernels->matrix = (matrix_kernels){project, fill, multiply};
    kernels->make_keys = make_keys;
}
