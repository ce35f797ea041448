#include "generic/rademacher.h"
#include "lanes.h"

enum { PROJECT_STRIPS = 4 };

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

static void add_column(row_keys keys, size_t rows, column_key key, size_t column, float x,
                       float *sums) {
    sign_shifts shifts = shifts_of(column);
#pragma GCC unroll 2
    for (size_t row = 0; row < rows; row += LANES) {
        __m256i words = fine_words(keys, row, key);
        __m256i signs = _mm256_sllv_epi32(words, splat(shifts.quad)) ^
                        _mm256_sllv_epi32(words, splat(shifts.own));
        store_floats(sums + row, load_floats(sums + row) +
                                     xor_bits(_mm256_set1_ps(x), signs & splat(0x80000000)));
    }
}

/* Loading halves of rows spares the shuffles that cross a register. */
ALWAYS_INLINE void transpose_square(const float *from, size_t from_stride, float *to,
                                    size_t to_stride) {
    UNROLLED for (size_t half = 0; half < LANES; half += 4) {
        floats rows[4];
        UNROLLED for (size_t i = 0; i < 4; i++) rows[i] =
            _mm256_loadu2_m128(from + (i + 4) * from_stride + half, from + i * from_stride + half);
        transpose_fours(rows);
        UNROLLED for (size_t i = 0; i < 4; i++) store_floats(to + (half + i) * to_stride, rows[i]);
    }
}

#include "generic/rademacher_batch.h"

/* A rotation and a mask give the line's place in bytes. An index would take twice the steps. */
static inline const float *line_for(const line table[16], uint32_t word, size_t quad) {
    size_t turn = (4 * quad - 6) % 32;
    uint32_t place = (word >> turn | word << (32 - turn)) & 15 * sizeof(line);
    return (const void *)((const char *)table + place);
}

static inline void add_row(line tables[NIBBLES][16], uint32_t word, line *sums) {
    floats held[LINE_PARTS];
    UNROLLED for (size_t p = 0; p < LINE_PARTS; p++) held[p] =
        load_floats(sums->values + p * LANES);
    UNROLLED for (size_t quad = 0; quad < NIBBLES; quad += 2) {
        const float *first = line_for(tables[quad], word, quad),
                    *second = line_for(tables[quad + 1], word, quad + 1);
        UNROLLED for (size_t p = 0; p < LINE_PARTS; p++) held[p] +=
            load_floats(first + p * LANES) + load_floats(second + p * LANES);
    }
    UNROLLED for (size_t p = 0; p < LINE_PARTS; p++)
        store_floats(sums->values + p * LANES, held[p]);
}

static inline void add_lines(line tables[NIBBLES][16], const uint32_t *words, size_t rows,
                             line *sums) {
    for (size_t row = 0; row < rows; row++)
        add_row(tables, words[row], sums + row);
}

void INSTALL(rademacher)(rademacher_kernels *kernels) {
    kernels->matrix.project = project;
    kernels->matrix.multiply = multiply;
    kernels->add_column = add_column;
}
