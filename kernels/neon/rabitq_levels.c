#include "generic/rabitq_levels.h"
#include "lanes.h"

enum { WORD_VECTORS = 4 };

static inline uint8x16_t bit_weights(void) {
    return vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
}

static inline uint8x8_t places_of(const int16_t *fixed, uint16_t multiplier) {
    uint16x8_t magnitudes = vreinterpretq_u16_s16(vabsq_s16(vld1q_s16(fixed)));
    return vqmovn_u16(
        vuzp2q_u16(vreinterpretq_u16_u32(vmull_n_u16(vget_low_u16(magnitudes), multiplier)),
                   vreinterpretq_u16_u32(vmull_high_n_u16(magnitudes, multiplier))));
}

static void write_planes(const int16_t *fixed, size_t bytes, uint16_t multiplier, size_t planes,
                         uint8_t *restrict magnitudes) {
    for (size_t at = 0; at + WORD_BYTES <= bytes; at += WORD_BYTES) {
        uint8x16_t places[WORD_VECTORS], bits[WORD_VECTORS];
        UNROLLED for (size_t v = 0; v < WORD_VECTORS; v++) places[v] =
            vcombine_u8(places_of(fixed + 8 * at + 16 * v, multiplier),
                        places_of(fixed + 8 * at + 16 * v + 8, multiplier));
        for (size_t plane = 0; plane < planes; plane++) {
            uint8x16_t wanted = vdupq_n_u8((uint8_t)(LEVEL_RANGE >> (planes - plane)));
            UNROLLED for (size_t v = 0; v < WORD_VECTORS; v++) bits[v] =
                vtstq_u8(places[v], wanted) & bit_weights();
            uint8x16_t nibbles =
                vpaddq_u8(vpaddq_u8(bits[0], bits[1]), vpaddq_u8(bits[2], bits[3]));
            vst1_u8(magnitudes + plane * bytes + at, vget_low_u8(vpaddq_u8(nibbles, nibbles)));
        }
    }
    write_last_bytes(fixed, bytes, multiplier, planes, magnitudes);
}

/* Byte i becomes 255 where bit i of one quarter of the word is 1. */
static inline uint8x16_t set_bits(uint8x8_t word, size_t quarter) {
    uint8x16_t sources = vcombine_u8(vdup_n_u8(0), vdup_n_u8(1)) + (uint8_t)(2 * quarter);
    return vtstq_u8(vqtbl1q_u8(vcombine_u8(word, vdup_n_u8(0)), sources), bit_weights());
}

/* Each plane is shifted in below the higher ones. */
static int32_t product(const int16_t *query, const level_code *given, size_t bytes) {
    const level_code code = *given;
    int32x4_t sums[WORD_VECTORS] = {0};
    for (size_t at = 0; at + WORD_BYTES <= bytes; at += WORD_BYTES) {
        uint8x16_t magnitudes[WORD_VECTORS] = {0};
        for (size_t plane = code.planes; plane-- > 0;) {
            uint8x8_t word = vld1_u8(code.magnitudes + plane * code.stride + at);
            UNROLLED for (size_t v = 0; v < WORD_VECTORS; v++) magnitudes[v] =
                vsliq_n_u8(set_bits(word, v), magnitudes[v], 1);
        }
        uint8x8_t negative = vmvn_u8(vld1_u8(code.signs + at));
        UNROLLED for (size_t v = 0; v < WORD_VECTORS; v++) {
            int8x16_t levels = vreinterpretq_s8_u8(magnitudes[v] ^ set_bits(negative, v));
            const int16x8_t halves[2] = {vmovl_s8(vget_low_s8(levels)), vmovl_high_s8(levels)};
            UNROLLED for (size_t half = 0; half < 2; half++) {
                int16x8_t values = vld1q_s16(query + 8 * at + 16 * v + 8 * half);
                sums[v] = vmlal_s16(sums[v], vget_low_s16(halves[half]), vget_low_s16(values));
                sums[v] = vmlal_high_s16(sums[v], halves[half], values);
            }
        }
    }
    return vaddvq_s32(sums[0] + sums[1] + sums[2] + sums[3]) +
           product_of_last_bytes(query, given, bytes);
}

void INSTALL(rabitq_levels)(rabitq_levels_kernels *kernels) {
    kernels->write_planes = write_planes;
    kernels->product = product;
}
