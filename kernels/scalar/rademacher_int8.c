/* A 64-bit integer serves as eight bytes, since no sum here carries out of its byte. */
#include <math.h>

#include "generic/rademacher.h"
#include "rounding.h"

enum { LINE_VECTORS = 16, LINE_WORDS = LINE_VECTORS / 8, FEWEST_IN_LINE = 4 };

#define EACH_BYTE UINT64_C(0x0101010101010101)
#define EVEN_BYTES UINT64_C(0x00ff00ff00ff00ff)

typedef struct {
    uint8_t parts[2][PANEL_COLUMNS]; /* the positive parts of the values, and of their negations */
    float step;
    int32_t magnitudes; /* their sum */
} rounded_vector;

static float reach_of(const float *x, size_t columns) {
    float halves[PANEL_COLUMNS / 8 + 1], last[8] = {0};
    size_t eights = columns / 8;
    for (size_t i = 0; i < eights; i++)
        halves[i] = half_of_eight(x + 8 * i);
    halves[eights] = half_of_eight(memcpy(last, x + 8 * eights, columns % 8 * sizeof *x));
    uint32_t reach =
        (uint32_t)max_size(largest_magnitude(x, columns), largest_magnitude(halves, eights + 1));
    return load_float(&reach);
}

static void round_vector(const float *x, size_t columns, rounded_vector *restrict rounded) {
    uint8_t values[PANEL_COLUMNS] = {0};
    size_t padded = round_up(columns, SIGN_COLUMNS);
    uint64_t magnitudes = 0;
    grid grid = grid_for(reach_of(x, columns), SIGN_STEPS);
    rounded->step = grid.step;
#pragma GCC unroll 4
    for (size_t column = 0; column < min_size(columns, PANEL_COLUMNS); column++) {
        float shifted = fmaf(x[column], grid.inverse, ROUNDING_SHIFT);
        values[column] = (uint8_t)load_u32(&shifted);
    }
    for (size_t column = 0; column < padded; column += 8) {
        uint64_t eight = load_u64(values + column), ones = eight >> 7 & EACH_BYTE;
        uint64_t positive = eight & ~(ones * 255), negative = (~eight & ones * 255) + ones;
        memcpy(rounded->parts[0] + column, &positive, sizeof positive);
        memcpy(rounded->parts[1] + column, &negative, sizeof negative);
        magnitudes += (positive + negative) * EACH_BYTE >> 56;
    }
    rounded->magnitudes = (int32_t)magnitudes;
}

static inline void add_positive_parts(float *sum, uint32_t parts, const rounded_vector *rounded) {
    *sum = fmaf((float)(2 * (int32_t)parts - rounded->magnitudes), rounded->step, *sum);
}

/* A quad's table as two words. Each constant has a 1 for the nibbles below 8 that negate a column,
 * and the other nibbles negate the opposite. */
static inline void tabulate_quad(const rounded_vector *rounded, size_t first, uint64_t table[2]) {
    static const uint64_t negated[4] = {0x0100010001000100, 0x0101000001010000, 0x0101010100000000,
                                        0};
    uint64_t lower = 0, all = 0;
    UNROLLED for (size_t i = 0; i < 4; i++) {
        uint64_t positive = rounded->parts[0][first + i], negative = rounded->parts[1][first + i];
        lower += positive * (EACH_BYTE - negated[i]) + negative * negated[i];
        all += positive + negative;
    }
    table[0] = lower;
    table[1] = all * EACH_BYTE - lower;
}

/* For one vector, a whole byte of a word picks among the 256 sums of eight columns. */
static void add_vector(const matrix_patch *patch, const rounded_vector *rounded,
                       uint32_t *restrict parts, float *restrict sums) {
    row_keys keys = patch->row_keys;
    size_t rows = patch->rows;
    memset(parts, 0, rows * sizeof *parts);
    for (size_t i = 0; i < divide_up(patch->columns, SIGN_COLUMNS); i++) {
        uint64_t tables[4][16][2];
        for (size_t byte = 0; byte < 4; byte++) {
            uint64_t low[2], high[2];
            tabulate_quad(rounded, i * SIGN_COLUMNS + 8 * byte, low);
            tabulate_quad(rounded, i * SIGN_COLUMNS + 8 * byte + 4, high);
            UNROLLED for (size_t nibble = 0; nibble < 16; nibble++) {
                uint64_t added = ((const uint8_t *)high)[nibble] * EACH_BYTE;
                UNROLLED for (size_t half = 0; half < 2; half++) tables[byte][nibble][half] =
                    low[half] + added;
            }
        }
        column_key key = patch->column_keys[i];
        for (size_t row = 0; row < rows; row++) {
            uint32_t word = fine_word(keys, row, key);
            UNROLLED for (size_t byte = 0; byte < 4; byte++) parts[row] +=
                ((const uint8_t *)tables[byte])[word >> 8 * byte & 255];
        }
    }
    for (size_t row = 0; row < rows; row++)
        add_positive_parts(sums + row, parts[row], rounded);
}

/* A byte for each of LINE_VECTORS vectors. */
typedef struct {
    uint64_t words[LINE_WORDS];
} line;

static void tabulate_lines(const rounded_vector *rounded, size_t vectors, size_t first,
                           line table[16]) {
    line parts[4][2] = {{{{0}}}};
    for (size_t v = 0; v < vectors; v++) {
        UNROLLED for (size_t i = 0; i < 8; i++)((uint8_t *)&parts[i / 2][i % 2])[v] =
            rounded[v].parts[i % 2][first + i / 2];
    }
    UNROLLED for (size_t nibble = 0; nibble < 16; nibble++) {
        size_t negated = nibble < 8 ? nibble : nibble ^ 7;
        for (size_t w = 0; w < LINE_WORDS; w++)
            table[nibble].words[w] =
                (parts[0][negated & 1].words[w] + parts[1][negated >> 1 & 1].words[w]) +
                (parts[2][negated >> 2 & 1].words[w] + parts[3][negated >> 3].words[w]);
    }
}

/* A row's nibbles, each as the place of its line in bytes. */
typedef struct {
    uint8_t places[PANEL_QUADS];
} panel_row;

enum { PANEL_ROWS = SCRATCH_PANEL_BYTES / sizeof(panel_row) };

_Static_assert(PANEL_ROWS * sizeof(uint32_t) <= SCRATCH_SUMS_BYTES,
               "the scratch memory is too small");

static void fill_panel(const matrix_patch *patch, panel_row *restrict panel) {
    _Static_assert(sizeof(line) == 16, "a place is a nibble in the upper half of a byte");
    for (size_t row = 0; row < patch->rows; row++)
        for (size_t i = 0; i < divide_up(patch->columns, SIGN_COLUMNS); i++) {
            uint64_t word = fine_word(patch->row_keys, row, patch->column_keys[i]);
            uint64_t places = (word << 4 & 0xf0f0f0f0) | (word & 0xf0f0f0f0) << 32;
            memcpy(panel[row].places + i * NIBBLES, &places, sizeof places);
        }
}

/* For several vectors, a nibble picks a line of their sums. The odd bytes are also added on their
 * own, so that a subtraction at the end leaves the sums of the even ones. */
static void add_lines(const matrix_patch *patch, const panel_row *panel,
                      const rounded_vector *rounded, size_t vectors, float *restrict sums,
                      size_t stride) {
    line tables[PANEL_QUADS][16];
    size_t quads = round_up(patch->columns, SIGN_COLUMNS) / 4;
    for (size_t quad = 0; quad < quads; quad++)
        tabulate_lines(rounded, vectors, 4 * quad, tables[quad]);
    for (size_t row = 0; row < patch->rows; row++) {
        line all = {{0}}, odd = {{0}};
        for (size_t first = 0; first < quads; first += NIBBLES) {
            const uint8_t *places = panel[row].places + first;
            UNROLLED for (size_t byte = 0; byte < 4; byte++) {
                const line *low = (const void *)((const char *)tables[first + 2 * byte] +
                                                 places[byte]),
                           *high = (const void *)((const char *)tables[first + 2 * byte + 1] +
                                                  places[4 + byte]);
                UNROLLED for (size_t w = 0; w < LINE_WORDS; w++) {
                    uint64_t picks = low->words[w] + high->words[w];
                    all.words[w] += picks;
                    odd.words[w] += picks >> 8 & EVEN_BYTES;
                }
            }
        }
        line parts[2] = {all, odd};
        for (size_t w = 0; w < LINE_WORDS; w++)
            parts[0].words[w] -= odd.words[w] << 8;
        for (size_t v = 0; v < vectors; v++)
            add_positive_parts(sums + v * stride + row,
                               load_u16((const uint8_t *)&parts[v % 2] + v / 2 * 2), rounded + v);
    }
}

static void add_sign_block(const matrix_patch *given, const input_block *block, float *sums,
                           size_t stride) {
    rounded_vector *rounded = block->scratch;
    size_t vectors = block->vectors, rest = vectors % LINE_VECTORS;
    size_t in_lines = rest < FEWEST_IN_LINE ? vectors - rest : vectors;
    _Alignas(64) float spare[PANEL_COLUMNS];
    for (size_t v = 0; v < vectors; v++)
        round_vector(read_floats(block->rows, v, 0, given->columns, spare), given->columns,
                     rounded + v);
    for (size_t row = 0; row < given->rows; row += PANEL_ROWS) {
        matrix_patch patch = *given;
        patch.row_keys = (row_keys){patch.row_keys.low + row, patch.row_keys.high + row};
        patch.rows = min_size(PANEL_ROWS, patch.rows - row);
        if (in_lines)
            fill_panel(&patch, panel_in(block));
        for (size_t v = 0; v < in_lines; v += LINE_VECTORS)
            add_lines(&patch, panel_in(block), rounded + v, min_size(LINE_VECTORS, in_lines - v),
                      sums + v * stride + row, stride);
        for (size_t v = in_lines; v < vectors; v++)
            add_vector(&patch, rounded + v, panel_in(block), sums + v * stride + row);
    }
}

ALWAYS_INLINE void add_sign_term(row_keys keys, size_t rows, rounded_term term, term_sums sums) {
    sign_shifts shifts = shifts_of(term.column);
    uint32_t own = shifts.own % 32, has_own = shifts.own < 32 ? UINT32_MAX : 0;
    INDEPENDENT for (size_t row = 0; row < rows; row++) {
        uint32_t word = fine_word(keys, row, term.key);
        add_product(sums, row,
                    negate_if(term.steps, (word << shifts.quad ^ (word << own & has_own)) >> 31),
                    1);
    }
}

static void add_sign_terms(row_keys keys, size_t rows, const term_list *list, float *totals) {
    add_each_term(add_sign_term, keys, rows, list, totals);
}

void INSTALL(rademacher_int8)(rademacher_int8_kernels *kernels) {
    kernels->signs = (rounded_kernels){add_sign_block, add_sign_terms};
}
