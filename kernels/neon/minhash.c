#include "lanes.h"

enum { STRIPS = 8 };

/* MLA overwrites its addend. So each hash moves on from the last element's, which spares a copy. */
static void lower_minima(row_keys keys, size_t hashes, const uint32_t *elements, size_t count,
                         uint32_t *minima) {
    for (size_t first = 0; first < hashes; first += STRIPS * LANES) {
        uint32x4_t multiplier[STRIPS], hash[STRIPS], least[STRIPS];
        UNROLLED for (size_t s = 0; s < STRIPS; s++) {
            size_t at = first + s * LANES;
            multiplier[s] = vorrq_u32(vld1q_u32(keys.low + at), vdupq_n_u32(1));
            hash[s] = vld1q_u32(keys.high + at);
            least[s] = vld1q_u32(minima + at);
        }
        uint32_t last = 0;
        for (size_t i = 0; i < count; last = elements[i++]) {
            UNROLLED for (size_t s = 0; s < STRIPS; s++) {
                hash[s] = vmlaq_n_u32(hash[s], multiplier[s], elements[i] - last);
                least[s] = vminq_u32(least[s], hash[s]);
            }
        }
        UNROLLED for (size_t s = 0; s < STRIPS; s++)
            vst1q_u32(minima + first + s * LANES, least[s]);
    }
}

static inline uint16x8_t narrow_bins(const uint32_t *words, uint32_t bins) {
    return vuzp1q_u16(vreinterpretq_u16_u32(reduce_words(vld1q_u32(words), bins)),
                      vreinterpretq_u16_u32(reduce_words(vld1q_u32(words + LANES), bins)));
}

/* One look-up reaches 64 bins, and leaves the other lanes as they are. */
static void mark_open(const uint32_t *words, size_t count, uint32_t bins,
                      const uint8_t taken[MARKED_BINS], uint8_t *open) {
    const uint8x16_t weights = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    for (size_t i = 0; i < count; i += 16) {
        uint8x16_t picked = vuzp1q_u8(vreinterpretq_u8_u16(narrow_bins(words + i, bins)),
                                      vreinterpretq_u8_u16(narrow_bins(words + i + 8, bins)));
        uint8x16_t closed = vdupq_n_u8(0);
        for (size_t first = 0; first < bins; first += 64, picked = vsubq_u8(picked, vdupq_n_u8(64)))
            closed = vqtbx4q_u8(closed, vld1q_u8_x4(taken + first), picked);
        uint8x16_t marks = vbicq_u8(weights, closed);
        open[i / 8] = vaddv_u8(vget_low_u8(marks));
        open[i / 8 + 1] = vaddv_u8(vget_high_u8(marks));
    }
}

void INSTALL(minhash)(minhash_kernels *kernels) {
    kernels->lower_minima = lower_minima;
    kernels->mark_open = mark_open;
}
