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

/* Register i of the result holds byte i of each of 16 words. */
static inline void split_bytes(const uint8x16_t words[QUARTERS], uint8x16_t planes[4]) {
    uint8x16x2_t front = vuzpq_u8(words[0], words[1]), back = vuzpq_u8(words[2], words[3]);
    UNROLLED for (size_t odd = 0; odd < 2; odd++) {
        planes[odd] = vuzp1q_u8(front.val[odd], back.val[odd]);
        planes[odd + 2] = vuzp2q_u8(front.val[odd], back.val[odd]);
    }
}

/* All 16 sums are kept as four planes of bytes. Then a nibble is a TBL index as it
 * stands, four lookups serve 16 rows, and zips put the floats together again. */
static inline void pick_strip(const uint8x16_t planes[4], uint8x16_t nibbles,
                              float32x4_t picks[QUARTERS]) {
    uint8x16x2_t even = vzipq_u8(vqtbl1q_u8(planes[0], nibbles), vqtbl1q_u8(planes[2], nibbles));
    uint8x16x2_t odd = vzipq_u8(vqtbl1q_u8(planes[1], nibbles), vqtbl1q_u8(planes[3], nibbles));
    UNROLLED for (size_t half = 0; half < 2; half++) {
        picks[2 * half] = vreinterpretq_f32_u8(vzip1q_u8(even.val[half], odd.val[half]));
        picks[2 * half + 1] = vreinterpretq_f32_u8(vzip2q_u8(even.val[half], odd.val[half]));
    }
}

static inline void tabulate_planes(const float *x, uint8x16_t planes[4]) {
    uint8x16x2_t lower = tabulate(x);
    uint8x16_t sign = vreinterpretq_u8_u32(vdupq_n_u32(0x80000000));
    const uint8x16_t sums[QUARTERS] = {lower.val[0], lower.val[1], veorq_u8(lower.val[0], sign),
                                       veorq_u8(lower.val[1], sign)};
    split_bytes(sums, planes);
}

static void project(const matrix_patch *patch, const float *x, float *sums) {
    uint8x16_t tables[PANEL_QUADS][4];
    for (size_t quad = 0; quad < patch->columns / 4; quad++)
        tabulate_planes(x + 4 * quad, tables[quad]);
    for (size_t row = 0; row < patch->rows; row += STRIP_ROWS) {
        float32x4_t held[QUARTERS], first[QUARTERS], second[QUARTERS];
        UNROLLED for (size_t q = 0; q < QUARTERS; q++) held[q] = vld1q_f32(sums + row + q * LANES);
        for (size_t group = 0; group < patch->columns / SIGN_COLUMNS; group++) {
            uint8x16_t words[QUARTERS], bytes[4];
            UNROLLED for (size_t q = 0; q < QUARTERS; q++) words[q] = vreinterpretq_u8_u32(
                fine_words(patch->row_keys, row + q * LANES, patch->column_keys[group]));
            split_bytes(words, bytes);
            UNROLLED for (size_t byte = 0; byte < 4; byte++) {
                size_t quad = group * NIBBLES + 2 * byte;
                pick_strip(tables[quad], vandq_u8(bytes[byte], vdupq_n_u8(15)), first);
                pick_strip(tables[quad + 1], vshrq_n_u8(bytes[byte], 4), second);
                UNROLLED for (size_t q = 0; q < QUARTERS; q++) held[q] =
                    vaddq_f32(held[q], vaddq_f32(first[q], second[q]));
            }
        }
        UNROLLED for (size_t q = 0; q < QUARTERS; q++) vst1q_f32(sums + row + q * LANES, held[q]);
    }
}

static void add_column(row_keys keys, size_t rows, column_key key, size_t column, float x,
                       float *sums) {
    sign_shifts shifts = shifts_of(column);
#pragma GCC unroll 2
    for (size_t row = 0; row < rows; row += LANES) {
        uint32x4_t words = fine_words(keys, row, key);
        uint32x4_t signs = vshlq_u32(words, vdupq_n_s32((int32_t)shifts.quad)) ^
                           vshlq_u32(words, vdupq_n_s32((int32_t)shifts.own));
        store_floats(sums + row, load_floats(sums + row) +
                                     xor_bits(vdupq_n_f32(x), signs & vdupq_n_u32(0x80000000)));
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

void INSTALL(rademacher)(rademacher_kernels *kernels) {
    kernels->matrix.project = project;
    kernels->matrix.multiply = multiply;
    kernels->add_column = add_column;
}
