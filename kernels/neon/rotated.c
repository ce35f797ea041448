#include "lanes.h"

/* The lowest bit of each lane of `bits` is its sign. */
static inline void add_lanes(const float *x, uint32x4_t bits, float *sums) {
    vst1q_f32(sums, vaddq_f32(vld1q_f32(sums), xor_bits(vld1q_f32(x), vshlq_n_u32(bits, 31))));
}

static void add_signed(uint64_t signs, const float *x, size_t count, float *sums) {
    const int32x4_t lane_shifts = {0, -1, -2, -3};
    uint64_t key = 0;
    for (size_t start = 0; start < count; start += 32, key >>= 32) {
        if (start % 64 == 0)
            key = stream_key(signs, start / 64);
        uint32x4_t bits = vshlq_u32(vdupq_n_u32((uint32_t)key), lane_shifts);
        size_t i = start, end = min_size(start + 32, count);
        for (; i + LANES <= end; i += LANES, bits = vshrq_n_u32(bits, LANES))
            add_lanes(x + i, bits, sums + i);
        for (; i < end; i++)
            sums[i] += negate_if(x[i], (uint32_t)(key >> (i - start)));
    }
}

void INSTALL(rotated)(kernel_table *table) {
    table->add_signed = add_signed;
}
