#include "lanes.h"

/* NEON has no movemask: each lane keeps its own bit, and the lanes are added. The maximum of
 * magnitudes keeps an infinity or a NaN for good. */
static inline uint8_t pack_byte(const float *values, float32x4_t *largest) {
    const uint16x8_t weights = {1, 2, 4, 8, 16, 32, 64, 128};
    float32x4_t low = vld1q_f32(values), high = vld1q_f32(values + LANES);
    *largest = vmaxq_f32(*largest, vmaxq_f32(vabsq_f32(low), vabsq_f32(high)));
    uint16x8_t positive =
        vuzp1q_u16(vreinterpretq_u16_u32(vcgezq_f32(low)), vreinterpretq_u16_u32(vcgezq_f32(high)));
    return (uint8_t)vaddvq_u16(vandq_u16(positive, weights));
}

static bool pack(const float *values, size_t count, uint8_t *bits) {
    float32x4_t largest = vdupq_n_f32(0);
    for (size_t byte = 0; byte < count / 8; byte++)
        bits[byte] = pack_byte(values + 8 * byte, &largest);
    if (count % 8) {
        float last[8] = {-1, -1, -1, -1, -1, -1, -1, -1};
        memcpy(last, values + count / 8 * 8, count % 8 * sizeof *last);
        bits[count / 8] = pack_byte(last, &largest);
    }
    return __builtin_isfinite(vmaxvq_f32(largest));
}

static inline uint64_t marks_of(const uint8_t *flags) {
    const uint8x16_t weights = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    uint8x16_t bits[4];
    UNROLLED for (size_t i = 0; i < 4; i++) bits[i] =
        vbicq_u8(weights, vceqzq_u8(vld1q_u8(flags + 16 * i)));
    uint8x16_t fours = vpaddq_u8(vpaddq_u8(bits[0], bits[1]), vpaddq_u8(bits[2], bits[3]));
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)), 0);
}

#include "generic/flags.h"

void INSTALL(signs)(signs_kernels *kernels) {
    kernels->pack = pack;
    kernels->pack_flags = pack_flags;
}
