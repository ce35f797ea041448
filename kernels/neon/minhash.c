#include "lanes.h"

enum { STRIPS = 8 };

static void minhash(row_keys keys, size_t hashes, const uint32_t *elements, size_t count,
                    uint32_t *minima) {
    for (size_t first = 0; first < hashes; first += STRIPS * LANES) {
        uint32x4_t multiplier[STRIPS], offset[STRIPS], least[STRIPS];
        UNROLLED for (size_t s = 0; s < STRIPS; s++) {
            size_t at = first + s * LANES;
            multiplier[s] = vorrq_u32(vld1q_u32(keys.low + at), vdupq_n_u32(1));
            offset[s] = vld1q_u32(keys.high + at);
            least[s] = vld1q_u32(minima + at);
        }
        for (size_t i = 0; i < count; i++) {
            uint32x4_t element = vld1q_dup_u32(elements + i);
            UNROLLED for (size_t s = 0; s < STRIPS; s++) least[s] =
                vminq_u32(least[s], vmlaq_u32(offset[s], multiplier[s], element));
        }
        UNROLLED for (size_t s = 0; s < STRIPS; s++)
            vst1q_u32(minima + first + s * LANES, least[s]);
    }
}

void INSTALL(minhash)(kernel_table *table) {
    table->minhash = minhash;
}
