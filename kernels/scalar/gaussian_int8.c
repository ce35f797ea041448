/* Floats hold the integer sums exactly. A double even has room for those of two rows, one above the
 * other, so that a batch's multiply-adds each do the work of two. */
#include <math.h>

#include "rounding.h"

enum { VECTORS = 6, PAIRS = STRIP_ROWS / 2, STRIPS = ROW_PADDING / STRIP_ROWS };

#define UPPER_ROW 0x1p26

typedef struct {
    float values[PANEL_COLUMNS];
    float step;
} rounded_vector;

/* Each double has a row of a strip, and above it the row that lies PAIRS further on. */
typedef struct {
    double pairs[STRIPS][PANEL_COLUMNS][PAIRS];
} panel;

_Static_assert(sizeof(panel) <= SCRATCH_PANEL_BYTES, "the scratch memory is too small");

/* Look-ups are quicker than the arithmetic that fills these. The first is indexed by an octave and
 * seven bits of the mantissa, and the second by a random byte. The entries include their unit. */
static float normal_magnitudes[(LAST_OCTAVE + 1) * 128], byte_entries[256];

static inline float normal_entry(uint32_t word) {
    uint32_t place = (TOP_EXPONENT + 1) * 128 - 1 - (magnitude_bits((float)(int32_t)word) >> 16);
    uint32_t last = COUNT_OF(normal_magnitudes) - 1;
    return negate_if(normal_magnitudes[place < last ? place : last], word >> 31);
}

/* The values are padded with zeros to four columns. */
static inline void round_vector(const float *x, size_t columns, rounded_vector *restrict rounded) {
    uint32_t reach = largest_magnitude(x, columns);
    grid grid = grid_for(load_float(&reach), GAUSSIAN_STEPS);
    memset(rounded->values + (columns - 1) / 4 * 4, 0, 4 * sizeof(float));
    for (size_t column = 0; column < columns; column++)
        rounded->values[column] = fmaf(x[column], grid.inverse, ROUNDING_SHIFT) - ROUNDING_SHIFT;
    rounded->step = grid.step;
}

/* ---- One vector, or one term ---- */

ALWAYS_INLINE void add_normal_term(row_keys keys, size_t rows, rounded_term term, term_sums sums) {
    INDEPENDENT for (size_t row = 0; row < rows; row++)
        add_product(sums, row, normal_entry(coarse_word(keys, row, term.key)), term.steps);
}

ALWAYS_INLINE void add_byte_term(row_keys keys, size_t rows, rounded_term term, term_sums sums) {
    (void)rows;
    INDEPENDENT for (size_t row = 0; row < STRIP_ROWS; row++) {
        uint32_t word = fine_word(keys, row, term.key);
        UNROLLED for (size_t byte = 0; byte < STRIPS; byte++) add_product(
            sums, row + byte * STRIP_ROWS, byte_entries[word >> 8 * byte & 255], term.steps);
    }
}

ALWAYS_INLINE void project_vector(entry_kind kind, const matrix_patch *patch, row_keys keys,
                                  size_t rows, const rounded_vector *rounded,
                                  float *restrict sums) {
    float held[ROW_PADDING] = {0};
    for (size_t column = 0; column < patch->columns; column++) {
        const rounded_term term = {patch->column_keys[column], .steps = rounded->values[column]};
        (kind == BYTE_ENTRIES ? add_byte_term : add_normal_term)(keys, rows, term,
                                                                 (term_sums){.block = held});
    }
    for (size_t row = 0; row < rows; row++)
        sums[row] = fmaf(held[row], rounded->step, sums[row]);
}

/* ---- A batch ---- */

ALWAYS_INLINE void fill_column(entry_kind kind, row_keys keys, size_t strips, column_key key,
                               size_t column, panel *restrict panel) {
    const rounded_term unit = {key, .steps = 1};
    float entries[ROW_PADDING];
    (kind == BYTE_ENTRIES ? add_byte_term : add_normal_term)(
        keys, strips * STRIP_ROWS, unit, (term_sums){entries, .is_first = true});
    for (size_t s = 0; s < strips; s++) {
        const float *own = entries + s * STRIP_ROWS;
        INDEPENDENT for (size_t pair = 0; pair < PAIRS; pair++) panel->pairs[s][column][pair] =
            fma(own[pair + PAIRS], UPPER_ROW, own[pair]);
    }
}

/* Four columns a pass spare most loads and stores of the sums. Adding `splitter` rounds a sum to
 * its upper row's. `vectors` is a constant. */
ALWAYS_INLINE void multiply_strip(const double *restrict strip, size_t columns,
                                  double x[][PANEL_COLUMNS], const rounded_vector *rounded,
                                  size_t vectors, double splitter, float *restrict sums,
                                  size_t stride) {
    double held[VECTORS][PAIRS] = {{0}};
    for (size_t column = 0; column < columns; column += 4, strip += 4 * PAIRS) {
#pragma GCC unroll 1
        for (size_t pair = 0; pair < PAIRS; pair++) {
            UNROLLED for (size_t v = 0; v < vectors; v++) {
                double sum = held[v][pair];
                UNROLLED for (size_t i = 0; i < 4; i++) sum =
                    fma(strip[i * PAIRS + pair], x[v][column + i], sum);
                held[v][pair] = sum;
            }
        }
    }
    for (size_t v = 0; v < vectors; v++, sums += stride) {
        float step = rounded[v].step;
#pragma GCC unroll 1
        for (size_t pair = 0; pair < PAIRS; pair++) {
            double upper = held[v][pair] + splitter - splitter;
            sums[pair] = fmaf((float)(held[v][pair] - upper), step, sums[pair]);
            sums[pair + PAIRS] = fmaf((float)(upper / UPPER_ROW), step, sums[pair + PAIRS]);
        }
    }
}

static void multiply_panel(const panel *panel, size_t strips, size_t columns,
                           const rounded_vector *rounded, size_t vectors, float unit, float *sums,
                           size_t stride) {
    double x[VECTORS][PANEL_COLUMNS], splitter = 0x1.8p52 * UPPER_ROW * unit;
    for (size_t first = 0, count; first < vectors; first += count) {
        count = vectors - first >= VECTORS ? VECTORS : min_size(vectors - first, 2);
        for (size_t v = 0; v < count; v++)
            for (size_t column = 0; column < columns; column++)
                x[v][column] = rounded[first + v].values[column];
        for (size_t s = 0; s < strips; s++) {
            float *own = sums + first * stride + s * STRIP_ROWS;
            if (count == VECTORS)
                multiply_strip(panel->pairs[s][0], columns, x, rounded + first, VECTORS, splitter,
                               own, stride);
            else if (count == 2)
                multiply_strip(panel->pairs[s][0], columns, x, rounded + first, 2, splitter, own,
                               stride);
            else
                multiply_strip(panel->pairs[s][0], columns, x, rounded + first, 1, splitter, own,
                               stride);
        }
    }
}

ALWAYS_INLINE void add_block(entry_kind kind, const matrix_patch *given, const input_block *block,
                             float *sums, size_t stride) {
    const matrix_patch patch = *given;
    rounded_vector *rounded = block->scratch;
    size_t columns = round_up(patch.columns, 4);
    _Alignas(64) float spare[PANEL_COLUMNS];
    for (size_t v = 0; v < block->vectors; v++)
        round_vector(read_floats(block->rows, v, 0, patch.columns, spare), patch.columns,
                     rounded + v);
    for (size_t row = 0; row < patch.rows; row += ROW_PADDING) {
        row_keys keys = {patch.row_keys.low + row, patch.row_keys.high + row};
        size_t rows = min_size(ROW_PADDING, patch.rows - row), strips = divide_up(rows, STRIP_ROWS);
        if (block->vectors == 1) {
            project_vector(kind, &patch, keys, rows, rounded, sums + row);
            continue;
        }
        for (size_t column = 0; column < columns; column++)
            fill_column(kind, keys, strips, patch.column_keys[column], column, panel_in(block));
        multiply_panel(panel_in(block), strips, columns, rounded, block->vectors, entry_unit(kind),
                       sums + row, stride);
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

static void add_normal_terms(row_keys keys, size_t rows, const term_list *list, float *totals) {
    add_each_term(add_normal_term, keys, rows, list, totals);
}

static void add_byte_terms(row_keys keys, size_t rows, const term_list *list, float *totals) {
    add_each_term(add_byte_term, keys, rows, list, totals);
}

void INSTALL(gaussian_int8)(gaussian_int8_kernels *kernels) {
    for (int place = 0; place < (int)COUNT_OF(normal_magnitudes); place++) {
        int octave = place / 128, mantissa = 127 - place % 128;
        int magnitude = octave_starts[octave] - (mantissa * octave_falls[octave] + 64) / 128;
        normal_magnitudes[place] = (float)magnitude * NORMAL_ENTRY_UNIT;
    }
    for (size_t high = 0; high < 16; high++)
        for (size_t low = 0; low < 16; low++)
            byte_entries[16 * high + low] =
                (float)(low_nibble_terms[low] + high_nibble_terms[high]) * BYTE_ENTRY_UNIT;
    kernels->normals = (rounded_kernels){add_normal_block, add_normal_terms};
    kernels->bytes = (rounded_kernels){add_byte_block, add_byte_terms};
}
