#include "common/normal.h"
#include "lanes.h"

enum { VECTORS = 4, CORE_OCTAVES = 8 };

/* The eight core octaves of each coefficient, as tables of two registers. */
typedef struct {
    uint8x16x2_t powers[4];
} core_tables;

static inline core_tables load_core(void) {
    core_tables core;
    UNROLLED for (size_t power = 0; power < 4; power++) core.powers[power] =
        vld1q_u8_x2((const uint8_t *)(ssk_normal_cubics[power] + NORMAL_CORE_OCTAVE));
    return core;
}

/* Byte i is four times the octave of tail i within the core, plus two bits that do not matter. It
 * is 32 or more outside the core. */
static inline uint8x16_t core_places(const floats tails[QUARTERS]) {
    uint16x8_t front = vuzp2q_u16(vreinterpretq_u16_f32(tails[0]), vreinterpretq_u16_f32(tails[1])),
               back = vuzp2q_u16(vreinterpretq_u16_f32(tails[2]), vreinterpretq_u16_f32(tails[3]));
    return vshrn_high_n_u16(vshrn_n_u16(front, 5), back, 5) - (uint8_t)(4 * NORMAL_CORE_EXPONENT);
}

/* The constant term is positive. So it can take the word's sign, and the last step then gives the
 * signed normal, rounded as its magnitude would be. */
static inline floats core_normals(const core_tables *core, uint8x16_t places, size_t quarter,
                                  floats signed_tail) {
    const uint8x16_t own =
        (uint8x16_t){0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3} + (uint8_t)(LANES * quarter);
    uint8x16_t bytes = vbslq_u8(vdupq_n_u8(3), vreinterpretq_u8_u32(vdupq_n_u32(0x03020100)),
                                vqtbl1q_u8(places, own));
    floats terms[4], tail = vabsq_f32(signed_tail);
    UNROLLED for (size_t power = 0; power < 4; power++) terms[power] =
        vreinterpretq_f32_u8(vqtbl2q_u8(core->powers[power], bytes));
    floats slope = vfmaq_f32(terms[1], vfmaq_f32(terms[2], terms[3], tail), tail);
    return vfmaq_f32(vbslq_f32(vdupq_n_u32(0x80000000), signed_tail, terms[0]), slope, signed_tail);
}

/* One strip in 16 has an entry outside the core, which is then made again on its own. */
ALWAYS_INLINE void make_strip(const core_tables *core, row_keys keys, size_t row, column_key column,
                              floats normals[QUARTERS]) {
    floats tails[QUARTERS];
    UNROLLED for (size_t q = 0; q < QUARTERS; q++) tails[q] =
        vcvtq_f32_s32(vreinterpretq_s32_u32(coarse_words(keys, row + q * LANES, column)));
    uint8x16_t places = core_places(tails);
    UNROLLED for (size_t q = 0; q < QUARTERS; q++) normals[q] =
        core_normals(core, places, q, tails[q]);
    if (__builtin_expect(!(vreinterpretq_u64_u8(vpmaxq_u8(places, places))[0] & 0xe0e0e0e0e0e0e0e0),
                         1))
        return;
    float mended[STRIP_ROWS];
    UNROLLED for (size_t q = 0; q < QUARTERS; q++) store_floats(mended + q * LANES, normals[q]);
    uint8x8_t nibbles =
        vshrn_n_u16(vreinterpretq_u16_u8(vcgeq_u8(places, vdupq_n_u8(4 * CORE_OCTAVES))), 4);
    for (uint64_t outside = vreinterpret_u64_u8(nibbles)[0] & 0x1111111111111111; outside;
         outside &= outside - 1) {
        size_t i = (size_t)__builtin_ctzll(outside) / 4;
        mended[i] = normal_from_word(coarse_word(keys, row + i, column));
    }
    UNROLLED for (size_t q = 0; q < QUARTERS; q++) normals[q] = load_floats(mended + q * LANES);
}

static void project(const matrix_patch *given, const float *x, float *restrict sums) {
    const matrix_patch patch = *given;
    const core_tables core = load_core();
    for (size_t row = 0; row < patch.rows; row += STRIP_ROWS) {
        floats held[QUARTERS], normals[QUARTERS];
        UNROLLED for (size_t q = 0; q < QUARTERS; q++) held[q] =
            load_floats(sums + row + q * LANES);
        for (size_t column = 0; column < patch.columns; column++) {
            make_strip(&core, patch.row_keys, row, patch.column_keys[column], normals);
            UNROLLED for (size_t q = 0; q < QUARTERS; q++) held[q] =
                multiply_add(normals[q], x[column], held[q]);
        }
        UNROLLED for (size_t q = 0; q < QUARTERS; q++)
            store_floats(sums + row + q * LANES, held[q]);
    }
}

static void fill(const matrix_patch *given, void *restrict panel) {
    const matrix_patch patch = *given;
    const core_tables core = load_core();
    float *entries = panel;
    for (size_t row = 0; row < patch.rows; row += STRIP_ROWS)
        for (size_t column = 0; column < patch.columns; column++, entries += STRIP_ROWS) {
            floats normals[QUARTERS];
            make_strip(&core, patch.row_keys, row, patch.column_keys[column], normals);
            UNROLLED for (size_t q = 0; q < QUARTERS; q++)
                store_floats(entries + q * LANES, normals[q]);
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
