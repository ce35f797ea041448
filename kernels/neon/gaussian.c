#include "common/normal.h"
#include "lanes.h"

enum { VECTORS = 4, CORE_OCTAVES = 8 };

/* Tails are converted as multiples of 2^-30, which makes the core's exponents 120 to 127. */
#define TAIL_FRACTION_BITS 30

/* The core octaves of each coefficient, as tables of two registers. */
typedef struct {
    uint8x16x2_t constant, linear, square, cube;
} core_tables;

/* They are scaled to suit the tails, by powers of two that change no rounding. */
ALWAYS_INLINE uint8x16x2_t load_power(size_t power, float scale) {
    float scaled[CORE_OCTAVES];
    for (size_t i = 0; i < CORE_OCTAVES; i++)
        scaled[i] = ssk_normal_cubics[power][NORMAL_CORE_OCTAVE + i] * scale;
    return vld1q_u8_x2((const uint8_t *)scaled);
}

ALWAYS_INLINE core_tables load_core(void) {
    return (core_tables){load_power(0, 1), load_power(1, 0x1p30f), load_power(2, 0x1p60f),
                         load_power(3, 0x1p90f)};
}

static inline floats look_up(uint8x16x2_t table, uint8x16_t bytes) {
    return vreinterpretq_f32_u8(vqtbl2q_u8(table, bytes));
}

typedef struct {
    floats tails[QUARTERS];
    /* For each tail: three ones if it is in the core, its octave there, and two other bits. */
    uint8x16_t places;
} strip_draws;

/* The keys are loaded each time. Held in registers, they would push the tables out. */
ALWAYS_INLINE strip_draws draw_strip(row_keys keys, column_key column) {
    strip_draws strip;
    __asm__ volatile("" : "+r"(keys.low), "+r"(keys.high));
    uint16x8_t halves[QUARTERS];
    UNROLLED for (size_t q = 0; q < QUARTERS; q++) {
        int32x4_t words = vreinterpretq_s32_u32(coarse_words(keys, q * LANES, column));
        strip.tails[q] = vcvtq_n_f32_s32(words, TAIL_FRACTION_BITS);
        halves[q] = vreinterpretq_u16_f32(strip.tails[q]);
    }
    strip.places = vshrn_high_n_u16(vshrn_n_u16(vuzp2q_u16(halves[0], halves[1]), 5),
                                    vuzp2q_u16(halves[2], halves[3]), 5);
    return strip;
}

static inline bool is_in_core(uint8x16_t places) {
    uint64_t least = vreinterpretq_u64_u8(vpminq_u8(places, places))[0];
    return __builtin_expect(!(~least & 0xe0e0e0e0e0e0e0e0), 1);
}

/* The constant term is positive. So it can take the word's sign, and the last step then gives the
 * signed normal, rounded as its magnitude would be. */
ALWAYS_INLINE floats core_normals(const core_tables *core, const strip_draws *strip,
                                  size_t quarter) {
    const uint8x16_t own =
        (uint8x16_t){0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3} + (uint8_t)(LANES * quarter);
    uint8x16_t bytes = vbslq_u8(vdupq_n_u8(4 * (CORE_OCTAVES - 1)), vqtbl1q_u8(strip->places, own),
                                vreinterpretq_u8_u32(vdupq_n_u32(0x03020100)));
    floats signed_tail = strip->tails[quarter], tail = vabsq_f32(signed_tail);
    floats bend = vfmaq_f32(look_up(core->square, bytes), look_up(core->cube, bytes), tail);
    floats slope = vfmaq_f32(look_up(core->linear, bytes), bend, tail);
    floats constant =
        vbslq_f32(vdupq_n_u32(0x80000000), signed_tail, look_up(core->constant, bytes));
    return vfmaq_f32(constant, slope, signed_tail);
}

ALWAYS_INLINE void store_strip(const core_tables *core, const strip_draws *strip, float *entries) {
    UNROLLED for (size_t q = 0; q < QUARTERS; q++)
        store_floats(entries + q * LANES, core_normals(core, strip, q));
}

/* One strip in 16 has an entry outside the core, which is then made again on its own. */
ALWAYS_INLINE void mend_strip(uint8x16_t places, row_keys keys, column_key column, float *entries) {
    uint8x8_t nibbles = vshrn_n_u16(vreinterpretq_u16_u8(vcltq_u8(places, vdupq_n_u8(0xe0))), 4);
    for (uint64_t outside = vreinterpret_u64_u8(nibbles)[0] & 0x1111111111111111; outside;
         outside &= outside - 1) {
        size_t i = (size_t)__builtin_ctzll(outside) / 4;
        entries[i] = normal_from_word(coarse_word(keys, i, column));
    }
}

static void project(const matrix_patch *given, const float *x, float *restrict sums) {
    const matrix_patch patch = *given;
    const core_tables core = load_core();
    for (size_t row = 0; row < patch.rows; row += STRIP_ROWS) {
        const row_keys keys = {patch.row_keys.low + row, patch.row_keys.high + row};
        floats held[QUARTERS];
        UNROLLED for (size_t q = 0; q < QUARTERS; q++) held[q] =
            load_floats(sums + row + q * LANES);
        for (size_t column = 0; column < patch.columns; column++) {
            strip_draws strip = draw_strip(keys, patch.column_keys[column]);
            if (is_in_core(strip.places)) {
                UNROLLED for (size_t q = 0; q < QUARTERS; q++) held[q] =
                    multiply_add(core_normals(&core, &strip, q), x[column], held[q]);
                continue;
            }
            float entries[STRIP_ROWS];
            store_strip(&core, &strip, entries);
            mend_strip(strip.places, keys, patch.column_keys[column], entries);
            UNROLLED for (size_t q = 0; q < QUARTERS; q++) held[q] =
                multiply_add(load_floats(entries + q * LANES), x[column], held[q]);
        }
        UNROLLED for (size_t q = 0; q < QUARTERS; q++)
            store_floats(sums + row + q * LANES, held[q]);
    }
}

static void fill(const matrix_patch *given, void *restrict panel) {
    const matrix_patch patch = *given;
    const core_tables core = load_core();
    float *entries = panel;
    for (size_t row = 0; row < patch.rows; row += STRIP_ROWS) {
        const row_keys keys = {patch.row_keys.low + row, patch.row_keys.high + row};
        for (size_t column = 0; column < patch.columns; column++, entries += STRIP_ROWS) {
            strip_draws strip = draw_strip(keys, patch.column_keys[column]);
            store_strip(&core, &strip, entries);
            if (!is_in_core(strip.places))
                mend_strip(strip.places, keys, patch.column_keys[column], entries);
        }
    }
}

/* 16 sums cover the latency of four FMA pipes. One load fetches a vector's next four inputs. */
static inline void multiply_strip(const float *strip, size_t columns, const float *tile,
                                  float *sums, size_t stride) {
    float32x4_t held[VECTORS][QUARTERS];
    UNROLLED for (size_t v = 0; v < VECTORS; v++) {
        UNROLLED for (size_t q = 0; q < QUARTERS; q++) held[v][q] =
            vld1q_f32(sums + v * stride + q * LANES);
    }
    for (size_t column = 0; column < columns; column += LANES) {
        float32x4_t inputs[VECTORS];
        UNROLLED for (size_t v = 0; v < VECTORS; v++) inputs[v] =
            vld1q_f32(tile + v * PANEL_COLUMNS + column);
        UNROLLED for (size_t lane = 0; lane < LANES; lane++) {
            UNROLLED for (size_t q = 0; q < QUARTERS; q++) {
                float32x4_t entries = vld1q_f32(strip + (column + lane) * STRIP_ROWS + q * LANES);
                UNROLLED for (size_t v = 0; v < VECTORS; v++) held[v][q] =
                    vfmaq_n_f32(held[v][q], entries, inputs[v][lane]);
            }
        }
    }
    UNROLLED for (size_t v = 0; v < VECTORS; v++) {
        UNROLLED for (size_t q = 0; q < QUARTERS; q++)
            vst1q_f32(sums + v * stride + q * LANES, held[v][q]);
    }
}

static void multiply(const matrix_patch *patch, const void *panel, const float *tile,
                     size_t vectors, float *sums, size_t stride) {
    for (size_t row = 0; row < patch->rows; row += STRIP_ROWS)
        for (size_t v = 0; v < vectors; v += VECTORS)
            multiply_strip((const float *)panel + row * patch->columns, patch->columns,
                           tile + v * PANEL_COLUMNS, sums + v * stride + row, stride);
}

void INSTALL(gaussian)(gaussian_kernels *kernels) {
    kernels->matrix = (matrix_kernels){project, fill, multiply};
}
