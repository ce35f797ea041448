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

static inline float32x4_t cubic(const float32x4_t coefficients[4], float32x4_t tail) {
    float32x4_t value = vfmaq_f32(coefficients[2], coefficients[3], tail);
    return vfmaq_f32(coefficients[0], vfmaq_f32(coefficients[1], value, tail), tail);
}

/* One vector in 64 has a lane outside the core, and loads its coefficients lane by lane. */
ALWAYS_INLINE float32x4_t normals_from_words(const core_tables *core, uint32x4_t words) {
    float32x4_t tail = vabsq_f32(vcvtq_f32_s32(vreinterpretq_s32_u32(words))), coefficients[4];
    uint32x4_t exponents = vshrq_n_u32(vreinterpretq_u32_f32(tail), 23);
    uint32x4_t octaves = vsubq_u32(exponents, vdupq_n_u32(NORMAL_CORE_EXPONENT));
    if (__builtin_expect(vmaxvq_u32(octaves) < CORE_OCTAVES, 1)) {
        uint8x16_t bytes = float_bytes(octaves);
        UNROLLED for (size_t power = 0; power < 4; power++) coefficients[power] =
            vreinterpretq_f32_u8(vqtbl2q_u8(core->powers[power], bytes));
    } else {
        octaves = vandq_u32(exponents, vdupq_n_u32(NORMAL_OCTAVES - 1));
        UNROLLED for (size_t power = 0; power < 4; power++) {
            const float *all = ssk_normal_cubics[power];
            coefficients[power] =
                (float32x4_t){all[octaves[0]], all[octaves[1]], all[octaves[2]], all[octaves[3]]};
        }
    }
    return xor_bits(cubic(coefficients, tail), vandq_u32(words, vdupq_n_u32(0x80000000)));
}

/* Hashing a whole strip first keeps the multiplies' latency out of each mispredicted branch. */
static inline void hash_strip(const matrix_patch *patch, size_t row, uint32_t *restrict words) {
    for (size_t column = 0; column < patch->columns; column++) {
        UNROLLED for (size_t i = 0; i < STRIP_ROWS; i += LANES)
            vst1q_u32(words + column * STRIP_ROWS + i,
                      coarse_words(patch->row_keys, row + i, patch->column_keys[column]));
    }
}

static void project(const matrix_patch *patch, const float *x, float *restrict sums) {
    const core_tables core = load_core();
    uint32_t words[PANEL_COLUMNS * STRIP_ROWS];
    for (size_t row = 0; row < patch->rows; row += STRIP_ROWS) {
        hash_strip(patch, row, words);
        float32x4_t held[QUARTERS];
        UNROLLED for (size_t q = 0; q < QUARTERS; q++) held[q] = vld1q_f32(sums + row + q * LANES);
        for (size_t column = 0; column < patch->columns; column++) {
            UNROLLED for (size_t q = 0; q < QUARTERS; q++) {
                uint32x4_t hashed = vld1q_u32(words + column * STRIP_ROWS + q * LANES);
                held[q] = vfmaq_n_f32(held[q], normals_from_words(&core, hashed), x[column]);
            }
        }
        UNROLLED for (size_t q = 0; q < QUARTERS; q++) vst1q_f32(sums + row + q * LANES, held[q]);
    }
}

static void fill(const matrix_patch *patch, void *restrict panel) {
    const core_tables core = load_core();
    uint32_t words[PANEL_COLUMNS * STRIP_ROWS];
    for (size_t row = 0; row < patch->rows; row += STRIP_ROWS) {
        float *strip = (float *)panel + row * patch->columns;
        hash_strip(patch, row, words);
        for (size_t i = 0; i < patch->columns * STRIP_ROWS; i += LANES)
            vst1q_f32(strip + i, normals_from_words(&core, vld1q_u32(words + i)));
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
