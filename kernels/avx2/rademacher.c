#include "lanes.h"
#include "sign_sums.h"

enum { PROJECT_STRIPS = 4, VECTORS = 6 };

/* Products with ±1 are exact, so these fused operations round as plain additions do. */
static inline __m256 signed_pairs(const float *x, size_t first) {
    __m256 term = _mm256_mul_ps(_mm256_loadu_ps(quad_signs[first]), _mm256_set1_ps(x[first]));
    return _mm256_fmadd_ps(_mm256_loadu_ps(quad_signs[first + 1]), _mm256_set1_ps(x[first + 1]),
                           term);
}

/* Only the lower 8 sums fit a register. `pick` XORs the whole nibble into a sum's top bits: that
 * sets the sign without a mask, and the other three bits cancel with the ones XORed in here. */
static inline void tabulate(const float *x, size_t quads, __m256 *tables) {
    for (size_t quad = 0; quad < quads; quad++, x += 4)
        tables[quad] = xor_bits(_mm256_add_ps(signed_pairs(x, 0), signed_pairs(x, 2)),
                                _mm256_slli_epi32(lane_numbers(), 28));
}

static inline __m256 pick(__m256 table, __m256i nibbles) {
    return xor_bits(_mm256_permutevar8x32_ps(table, nibbles), _mm256_slli_epi32(nibbles, 28));
}

static inline __m256 add_picks(__m256 sums, const __m256 tables[2], __m256i first, __m256i second) {
    return _mm256_add_ps(sums, _mm256_add_ps(pick(tables[0], first), pick(tables[1], second)));
}

static void project(const matrix_patch *patch, const float *x, float *sums) {
    __m256 tables[PANEL_QUADS];
    tabulate(x, patch->columns / 4, tables);
    for (size_t row = 0; row < patch->rows; row += PROJECT_STRIPS * LANES) {
        __m256 held[PROJECT_STRIPS];
        UNROLLED for (size_t s = 0; s < PROJECT_STRIPS; s++) held[s] =
            _mm256_loadu_ps(sums + row + s * LANES);
        for (size_t group = 0; group < patch->columns / SIGN_COLUMNS; group++) {
            __m256i words[PROJECT_STRIPS];
            UNROLLED for (size_t s = 0; s < PROJECT_STRIPS; s++) words[s] =
                fine_words(patch->row_keys, row + s * LANES, patch->column_keys[group]);
            UNROLLED for (int quad = 0; quad < NIBBLES; quad += 2) {
                UNROLLED for (size_t s = 0; s < PROJECT_STRIPS; s++) held[s] = add_picks(
                    held[s], tables + group * NIBBLES + quad, _mm256_srli_epi32(words[s], 4 * quad),
                    _mm256_srli_epi32(words[s], 4 * quad + 4));
            }
        }
        UNROLLED for (size_t s = 0; s < PROJECT_STRIPS; s++)
            _mm256_storeu_ps(sums + row + s * LANES, held[s]);
    }
}

/* The panel is [LANES rows][quad] vectors of nibbles, shifted into place. */
static void fill(const matrix_patch *patch, void *restrict panel) {
    __m256i *nibbles = panel;
    for (size_t row = 0; row < patch->rows; row += LANES)
        for (size_t group = 0; group < patch->columns / SIGN_COLUMNS; group++) {
            __m256i words = fine_words(patch->row_keys, row, patch->column_keys[group]);
            UNROLLED for (int quad = 0; quad < NIBBLES; quad++)
                store(nibbles++, _mm256_srli_epi32(words, 4 * quad));
        }
}

static inline void multiply_strip(const __m256i *nibbles, size_t quads,
                                  __m256 tables[VECTORS][PANEL_QUADS], float *sums, size_t stride) {
    __m256 held[VECTORS];
    UNROLLED for (size_t v = 0; v < VECTORS; v++) held[v] = _mm256_loadu_ps(sums + v * stride);
    for (size_t quad = 0; quad < quads; quad += 2) {
        __m256i first = load(nibbles + quad), second = load(nibbles + quad + 1);
        UNROLLED for (size_t v = 0; v < VECTORS; v++) held[v] =
            add_picks(held[v], tables[v] + quad, first, second);
    }
    UNROLLED for (size_t v = 0; v < VECTORS; v++) _mm256_storeu_ps(sums + v * stride, held[v]);
}

static void multiply(const matrix_patch *patch, const void *panel, const float *tile,
                     size_t vectors, float *sums, size_t stride) {
    size_t quads = patch->columns / 4;
    for (size_t first = 0; first < vectors; first += VECTORS) {
        __m256 tables[VECTORS][PANEL_QUADS];
        for (size_t v = 0; v < VECTORS; v++)
            tabulate(tile + (first + v) * PANEL_COLUMNS, quads, tables[v]);
        for (size_t row = 0; row < patch->rows; row += LANES)
            multiply_strip((const __m256i *)panel + row / LANES * quads, quads, tables,
                           sums + first * stride + row, stride);
    }
}

void INSTALL(rademacher)(kernel_table *table) {
    table->rademacher = (matrix_kernels){project, fill, multiply};
}
