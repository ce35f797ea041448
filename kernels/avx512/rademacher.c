#include "generic/rademacher.h"
#include "lanes.h"

enum { STRIPS = 4, VECTORS = 4 };

/* Products with ±1 are exact, so these fused operations round as plain additions do. */
static inline __m512 signed_pairs(const float *x, size_t first) {
    __m512 term = _mm512_mul_ps(_mm512_loadu_ps(quad_signs[first]), _mm512_set1_ps(x[first]));
    return _mm512_fmadd_ps(_mm512_loadu_ps(quad_signs[first + 1]), _mm512_set1_ps(x[first + 1]),
                           term);
}

static inline void tabulate(const float *x, size_t quads, __m512 *tables) {
    for (size_t quad = 0; quad < quads; quad++, x += 4)
        tables[quad] = _mm512_add_ps(signed_pairs(x, 0), signed_pairs(x, 2));
}

/* The permute reads the low nibble of each lane and ignores the rest. */
static inline __m512 add_picks(__m512 sums, const __m512 tables[2], __m512i first, __m512i second) {
    return _mm512_add_ps(sums, _mm512_add_ps(_mm512_permutexvar_ps(first, tables[0]),
                                             _mm512_permutexvar_ps(second, tables[1])));
}

static void project(const matrix_patch *patch, const float *x, float *sums) {
    __m512 tables[PANEL_QUADS];
    tabulate(x, patch->columns / 4, tables);
    for (size_t row = 0; row < patch->rows; row += STRIPS * LANES) {
        __m512 held[STRIPS];
        UNROLLED for (size_t s = 0; s < STRIPS; s++) held[s] =
            _mm512_loadu_ps(sums + row + s * LANES);
        for (size_t group = 0; group < patch->columns / SIGN_COLUMNS; group++) {
            __m512i words[STRIPS];
            UNROLLED for (size_t s = 0; s < STRIPS; s++) words[s] =
                fine_words(patch->row_keys, row + s * LANES, patch->column_keys[group]);
            UNROLLED for (unsigned quad = 0; quad < NIBBLES; quad += 2) {
                UNROLLED for (size_t s = 0; s < STRIPS; s++) held[s] = add_picks(
                    held[s], tables + group * NIBBLES + quad, _mm512_srli_epi32(words[s], 4 * quad),
                    _mm512_srli_epi32(words[s], 4 * quad + 4));
            }
        }
        UNROLLED for (size_t s = 0; s < STRIPS; s++)
            _mm512_storeu_ps(sums + row + s * LANES, held[s]);
    }
}

/* The panel is [STRIPS strips][quad][strip] vectors of nibbles, shifted into place. */
static void fill(const matrix_patch *patch, void *restrict panel) {
    __m512i *nibbles = panel;
    for (size_t row = 0; row < patch->rows; row += STRIPS * LANES)
        for (size_t group = 0; group < patch->columns / SIGN_COLUMNS; group++) {
            for (size_t s = 0; s < STRIPS; s++) {
                __m512i words =
                    fine_words(patch->row_keys, row + s * LANES, patch->column_keys[group]);
                UNROLLED for (unsigned quad = 0; quad < NIBBLES; quad++) _mm512_storeu_si512(
                    nibbles + quad * STRIPS + s, _mm512_srli_epi32(words, 4 * quad));
            }
            nibbles += NIBBLES * STRIPS;
        }
}

static inline void multiply_strips(const __m512i *nibbles, size_t quads,
                                   __m512 tables[VECTORS][PANEL_QUADS], float *sums,
                                   size_t stride) {
    __m512 held[VECTORS][STRIPS];
    UNROLLED for (size_t v = 0; v < VECTORS; v++) {
        UNROLLED for (size_t s = 0; s < STRIPS; s++) {
            held[v][s] = _mm512_loadu_ps(sums + v * stride + s * LANES);
            __builtin_prefetch(sums + v * stride + (s + STRIPS) * LANES, 1, 2);
        }
    }
    for (size_t quad = 0; quad < quads; quad += 2, nibbles += 2 * STRIPS) {
        UNROLLED for (size_t s = 0; s < STRIPS; s++) {
            __m512i first = _mm512_loadu_si512(nibbles + s);
            __m512i second = _mm512_loadu_si512(nibbles + STRIPS + s);
            UNROLLED for (size_t v = 0; v < VECTORS; v++) held[v][s] =
                add_picks(held[v][s], tables[v] + quad, first, second);
        }
    }
    UNROLLED for (size_t v = 0; v < VECTORS; v++) {
        UNROLLED for (size_t s = 0; s < STRIPS; s++)
            _mm512_storeu_ps(sums + v * stride + s * LANES, held[v][s]);
    }
}

static void multiply(const matrix_patch *patch, const void *panel, const float *tile,
                     size_t vectors, float *sums, size_t stride) {
    size_t quads = patch->columns / 4;
    for (size_t first = 0; first < vectors; first += VECTORS) {
        __m512 tables[VECTORS][PANEL_QUADS];
        for (size_t v = 0; v < VECTORS; v++)
            tabulate(tile + (first + v) * PANEL_COLUMNS, quads, tables[v]);
        for (size_t row = 0; row < patch->rows; row += STRIPS * LANES)
            multiply_strips((const __m512i *)panel + row / LANES * quads, quads, tables,
                            sums + first * stride + row, stride);
    }
}

static void add_column(row_keys keys, size_t rows, column_key key, size_t column, float x,
                       float *sums) {
    sign_shifts shifts = shifts_of(column);
#pragma GCC unroll 2
    for (size_t row = 0; row < rows; row += LANES) {
        __m512i words = fine_words(keys, row, key);
        __m512i signs = _mm512_xor_si512(_mm512_sllv_epi32(words, splat(shifts.quad)),
                                         _mm512_sllv_epi32(words, splat(shifts.own)));
        __m512i terms =
            _mm512_ternarylogic_epi32(splat(load_u32(&x)), signs, splat(0x80000000), A_XOR_B_AND_C);
        store_floats(sums + row, load_floats(sums + row) + _mm512_castsi512_ps(terms));
    }
}

void INSTALL(rademacher)(rademacher_kernels *kernels) {
    *kernels = (rademacher_kernels){{project, fill, multiply}, add_column};
}
