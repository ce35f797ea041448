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

static inline float sum_eight(const float *x) {
    return ((fabsf(x[0]) + fabsf(x[1])) + (fabsf(x[2]) + fabsf(x[3]))) +
           ((fabsf(x[4]) + fabsf(x[5])) + (fabsf(x[6]) + fabsf(x[7])));
}

static float reach_of(const float *x, size_t columns) {
    float halves[PANEL_COLUMNS / 8 + 1], last[8] = {0};
    size_t eights = columns / 8;
    for (size_t i = 0; i < eights; i++)
        halves[i] = sum_eight(x + 8 * i) * 0.5f;
    halves[eights] = sum_eight(memcpy(last, x + 8 * eights, columns % 8 * sizeof *x)) * 0.5f;
    uint32_t reach =
        (uint32_t)max_size(largest_magnitude(x, columns), largest_magnitude(halves, eights + 1));
    return load_float(&reach);
}

static void round_vector(const float *x, size_t columns, rounded_vector *restrict rounded) {
    int8_t values[PANEL_COLUMNS];
    size_t padded = round_up(columns, SIGN_COLUMNS);
    uint64_t magnitudes = 0;
    rounded->step = step_for(reach_of(x, columns), SIGN_STEPS);
    round_values(x, columns, padded, rounded->step, values);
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
    *sum += (float)(2 * (int32_t)parts - rounded->magnitudes) * rounded->step;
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
                       float *restrict sums) {
    uint64_t tables[PANEL_COLUMNS / 8][16][2];
    size_t words = divide_up(patch->columns, SIGN_COLUMNS);
    for (size_t eight = 0; eight < 4 * words; eight++) {
        uint64_t low[2], high[2];
        tabulate_quad(rounded, 8 * eight, low);
        tabulate_quad(rounded, 8 * eight + 4, high);
        UNROLLED for (size_t nibble = 0; nibble < 16; nibble++) {
            UNROLLED for (size_t half = 0; half < 2; half++) tables[eight][nibble][half] =
                low[half] + ((const uint8_t *)high)[nibble] * EACH_BYTE;
        }
    }
    for (size_t row = 0; row < patch->rows; row++) {
        uint32_t parts = 0;
        for (size_t i = 0; i < words; i++) {
            uint32_t word = fine_word(patch->row_keys, row, patch->column_keys[i]);
            UNROLLED for (size_t byte = 0; byte < 4; byte++) parts +=
                ((const uint8_t *)tables[4 * i + byte])[word >> 8 * byte & 255];
        }
        add_positive_parts(sums + row, parts, rounded);
    }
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

/* For several vectors, a nibble picks a line of their sums. The odd bytes are also added on their
 * own, so that a subtraction at the end leaves the sums of the even ones. */
static void add_lines(const matrix_patch *patch, const rounded_vector *rounded, size_t vectors,
                      float *restrict sums, size_t stride) {
    line tables[PANEL_QUADS][16];
    size_t words = divide_up(patch->columns, SIGN_COLUMNS);
    for (size_t quad = 0; quad < words * NIBBLES; quad++)
        tabulate_lines(rounded, vectors, 4 * quad, tables[quad]);
    for (size_t row = 0; row < patch->rows; row++) {
        line all = {{0}}, odd = {{0}};
        for (size_t i = 0; i < words; i++) {
            uint32_t word = fine_word(patch->row_keys, row, patch->column_keys[i]);
            UNROLLED for (size_t quad = 0; quad < NIBBLES; quad += 2, word >>= 8) {
                const line *low = tables[i * NIBBLES + quad] + (word & 15),
                           *high = tables[i * NIBBLES + quad + 1] + (word >> 4 & 15);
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
    const matrix_patch patch = *given;
    rounded_vector *rounded = block->scratch;
    for (size_t first = 0; first < block->vectors; first += LINE_VECTORS) {
        size_t vectors = min_size(LINE_VECTORS, block->vectors - first);
        for (size_t v = 0; v < vectors; v++)
            round_vector(block->values + (first + v) * block->stride, patch.columns, rounded + v);
        if (vectors >= FEWEST_IN_LINE)
            add_lines(&patch, rounded, vectors, sums + first * stride, stride);
        for (size_t v = 0; vectors < FEWEST_IN_LINE && v < vectors; v++)
            add_vector(&patch, rounded + v, sums + (first + v) * stride);
    }
}

static void add_sign_terms(row_keys keys, size_t rows, const rounded_term *terms, size_t count,
                           float step, float *restrict sums) {
    for (size_t row = 0; row < rows; row += ROW_PADDING) {
        float held[ROW_PADDING] = {0};
        for (const rounded_term *term = terms; term < terms + count; term++)
            add_signed_column((row_keys){keys.low + row, keys.high + row}, ROW_PADDING, term->key,
                              term->column, term->steps, held);
        for (size_t i = 0; i < ROW_PADDING; i++)
            sums[row + i] += held[i] * step;
    }
}

void INSTALL(rademacher_int8)(rademacher_int8_kernels *kernels) {
    kernels->signs = (rounded_kernels){add_sign_block, add_sign_terms};
}
