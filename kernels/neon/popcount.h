/* Counting differing bits with CNT, which gives a count for each byte. */
#pragma once

#include "lanes.h"

/* A 16-bit lane gains at most 16 for every 16 bytes, so runs of this length cannot overflow it. */
enum { LONGEST_RUN_BYTES = 32768 };

static inline uint8x16_t tally_bits(const uint8_t *a, const uint8_t *b) {
    return vcntq_u8(veorq_u8(vld1q_u8(a), vld1q_u8(b)));
}

/* The lanes add up to the distance. Widening is the slow step, so four vectors share it. */
ALWAYS_INLINE uint32x4_t count_run(const uint8_t *a, const uint8_t *b, size_t bytes) {
    uint16x8_t counts = vdupq_n_u16(0);
    for (; bytes >= 64; bytes -= 64, a += 64, b += 64) {
        uint8x16_t front = vaddq_u8(tally_bits(a, b), tally_bits(a + 16, b + 16));
        uint8x16_t back = vaddq_u8(tally_bits(a + 32, b + 32), tally_bits(a + 48, b + 48));
        counts = vpadalq_u8(counts, vaddq_u8(front, back));
    }
    for (; bytes >= 16; bytes -= 16, a += 16, b += 16)
        counts = vpadalq_u8(counts, tally_bits(a, b));
    if (bytes >= 8) {
        counts = vaddw_u8(counts, vcnt_u8(veor_u8(vld1_u8(a), vld1_u8(b))));
        bytes -= 8, a += 8, b += 8;
    }
    if (bytes)
        counts = vaddw_u8(counts, vcnt_u8(vcreate_u8(load_tail(a, bytes) ^ load_tail(b, bytes))));
    return vpaddlq_u16(counts);
}

static inline uint64_t hamming_by_runs(const uint8_t *a, const uint8_t *b, size_t bytes) {
    uint64_t count = 0;
    for (size_t i = 0; i < bytes; i += LONGEST_RUN_BYTES)
        count += vaddvq_u32(count_run(a + i, b + i, min_size(bytes - i, LONGEST_RUN_BYTES)));
    return count;
}
