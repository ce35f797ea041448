#include "generic/rademacher.h"
#include "lanes.h"

/* Products with ±1 are exact, so these fused operations round as plain additions do. */
static inline float32x4_t signed_pairs(const float *x, size_t first, size_t nibble) {
    float32x4_t term = vmulq_n_f32(vld1q_f32(quad_signs[first] + nibble), x[first]);
    return vfmaq_n_f32(term, vld1q_f32(quad_signs[first + 1] + nibble), x[first + 1]);
}

/* The lower 8 sums of a quad. */
static inline uint8x16x2_t tabulate(const float *x) {
    float32x4_t front = signed_pairs(x, 0, 0);
    return (uint8x16x2_t){{vreinterpretq_u8_f32(vaddq_f32(front, signed_pairs(x, 2, 0))),
                           vreinterpretq_u8_f32(vaddq_f32(front, signed_pairs(x, 2, LANES)))}};
}

/* The 16 sums of a quad as four planes of bytes: those of their low halves, and of their high ones.
 */
typedef struct {
    uint8x16x2_t low, high;
} quad_table;

static inline quad_table tabulate_planes(const float *x) {
    const uint8x16_t firsts = {0, 4, 8, 12, 16, 20, 24, 28, 0, 4, 8, 12, 16, 20, 24, 28};
    uint8x16x2_t lower = tabulate(x);
    uint8x16_t negated = vcombine_u8(vdup_n_u8(0), vdup_n_u8(0x80));
    return (quad_table){{{vqtbl2q_u8(lower, firsts), vqtbl2q_u8(lower, firsts + 1)}},
                        {{vqtbl2q_u8(lower, firsts + 2), vqtbl2q_u8(lower, firsts + 3) ^ negated}}};
}

/* Each row has its nibble in two bytes, and the second of those points into the next plane. So two
 * look-ups serve eight rows, and zips put the floats together. */
static inline float32x4x2_t pick_sums(const quad_table *table, uint8x16_t places) {
    uint16x8x2_t sums = vzipq_u16(vreinterpretq_u16_u8(vqtbl2q_u8(table->low, places)),
                                  vreinterpretq_u16_u8(vqtbl2q_u8(table->high, places)));
    return (float32x4x2_t){
        {vreinterpretq_f32_u16(sums.val[0]), vreinterpretq_f32_u16(sums.val[1])}};
}

static void project(const matrix_patch *given, const float *x, float *restrict sums) {
    enum { OCTETS = STRIP_ROWS / 8 };
    const matrix_patch patch = *given;
    const uint8x16_t doubled = {0, 0, 4, 4, 8, 8, 12, 12, 16, 16, 20, 20, 24, 24, 28, 28};
    quad_table tables[PANEL_QUADS];
    for (size_t quad = 0; quad < patch.columns / 4; quad++)
        tables[quad] = tabulate_planes(x + 4 * quad);
    uint8x16_t places[OCTETS];
    UNROLLED for (size_t o = 0; o < OCTETS; o++) places[o] =
        vreinterpretq_u8_u16(vdupq_n_u16(0x1000));
    for (size_t row = 0; row < patch.rows; row += STRIP_ROWS) {
        floats held[QUARTERS];
        UNROLLED for (size_t q = 0; q < QUARTERS; q++) held[q] =
            load_floats(sums + row + q * LANES);
        for (size_t group = 0; group < patch.columns / SIGN_COLUMNS; group++) {
            uint8x16x2_t words[OCTETS];
            UNROLLED for (size_t q = 0; q < QUARTERS; q++) words[q / 2].val[q % 2] =
                vreinterpretq_u8_u32(
                    fine_words(patch.row_keys, row + q * LANES, patch.column_keys[group]));
            UNROLLED for (size_t byte = 0; byte < 4; byte++) {
                const quad_table *pair = tables + group * NIBBLES + 2 * byte;
                UNROLLED for (size_t o = 0; o < OCTETS; o++) {
                    /* Both steps leave the upper nibbles of `places` as they are. */
                    uint8x16_t bytes = vqtbl2q_u8(words[o], doubled + (uint8_t)byte);
                    places[o] = vsriq_n_u8(places[o], bytes, 4);
                    float32x4x2_t second = pick_sums(pair + 1, places[o]);
                    float32x4x2_t first =
                        pick_sums(pair, vbslq_u8(vdupq_n_u8(15), bytes, places[o]));
                    UNROLLED for (size_t half = 0; half < 2; half++) held[2 * o + half] +=
                        first.val[half] + second.val[half];
                }
            }
        }
        UNROLLED for (size_t q = 0; q < QUARTERS; q++)
            store_floats(sums + row + q * LANES, held[q]);
    }
}

/* The sign is the parity of up to four bits of the coarse word. The multiplication adds the bytes'
 * counts of them up in the top bit. */
static void add_column(row_keys keys, size_t rows, column_key key, size_t column, float x,
                       float *sums) {
    uint32_t bits = UINT32_C(1) << column | UINT32_C(1) << (column | 3);
    const uint32x4_t wanted = vdupq_n_u32(bits ^ bits << 15);
    for (size_t row = 0; row < rows; row += STRIP_ROWS) {
        floats held[QUARTERS];
        UNROLLED for (size_t q = 0; q < QUARTERS; q++) {
            uint8x16_t counts =
                vcntq_u8(vreinterpretq_u8_u32(coarse_words(keys, row + q * LANES, key) & wanted));
            floats parities = vreinterpretq_f32_u32(vreinterpretq_u32_u8(counts) * 0x80808080);
            floats signs = vbslq_f32(vdupq_n_u32(0x80000000), parities, vdupq_n_f32(1));
            held[q] = multiply_add(signs, x, load_floats(sums + row + q * LANES));
        }
        UNROLLED for (size_t q = 0; q < QUARTERS; q++)
            store_floats(sums + row + q * LANES, held[q]);
    }
}

ALWAYS_INLINE void transpose_square(const float *from, size_t from_stride, float *to,
                                    size_t to_stride) {
    floats rows[4];
    UNROLLED for (size_t i = 0; i < 4; i++) rows[i] = load_floats(from + i * from_stride);
    transpose_fours(rows);
    UNROLLED for (size_t i = 0; i < 4; i++) store_floats(to + i * to_stride, rows[i]);
}

#include "generic/rademacher_batch.h"

ALWAYS_INLINE void load_line(const line *from, floats parts[LINE_PARTS]) {
    UNROLLED for (size_t p = 0; p < LINE_PARTS; p++) parts[p] =
        load_floats(from->values + p * LANES);
}

/* With the tables' starts and the mask hidden from the compiler, an address is a shifted AND and an
 * addition. */
static inline void add_lines(line tables[NIBBLES][16], const uint32_t *words, size_t rows,
                             line *sums) {
    const char *starts[NIBBLES];
    uint64_t mask = 15 * sizeof(line);
    __asm__("" : "+r"(mask));
    UNROLLED for (size_t quad = 0; quad < NIBBLES; quad++) {
        starts[quad] = (const char *)tables[quad];
        __asm__("" : "+r"(starts[quad]));
    }
    for (size_t row = 0; row < rows; row++) {
        uint64_t word = words[row];
        floats held[LINE_PARTS], picked[2][LINE_PARTS];
        load_line(sums + row, held);
        UNROLLED for (size_t quad = 0; quad < NIBBLES; quad += 2) {
            UNROLLED for (size_t i = quad; i < quad + 2; i++) {
                uint64_t place = (i < 2 ? word << (6 - 4 * i) : word >> (4 * i - 6)) & mask;
                load_line((const void *)(starts[i] + place), picked[i % 2]);
            }
            UNROLLED for (size_t p = 0; p < LINE_PARTS; p++) held[p] += picked[0][p] + picked[1][p];
        }
        UNROLLED for (size_t p = 0; p < LINE_PARTS; p++)
            store_floats(sums[row].values + p * LANES, held[p]);
    }
}

void INSTALL(rademacher)(rademacher_kernels *kernels) {
    kernels->matrix.project = project;
    kernels->matrix.multiply = multiply;
    kernels->add_column = add_column;
}
