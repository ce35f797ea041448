#include "lanes.h"

static inline uint32x4_t equal_entries(const uint8_t *a, const uint8_t *b) {
    return vceqq_u32(vreinterpretq_u32_u8(vld1q_u8(a)), vreinterpretq_u32_u8(vld1q_u8(b)));
}

/* A comparison gives -1 for each equal entry, so every lane starts from its number of entries. */
ALWAYS_INLINE uint32x4_t mismatches(const uint8_t *a, const uint8_t *b, size_t bytes) {
    uint32x4_t counts = vdupq_n_u32((uint32_t)divide_up(bytes, 16));
    size_t i = 0;
    for (; i + 32 <= bytes; i += 32)
        counts = vaddq_u32(
            counts, vaddq_u32(equal_entries(a + i, b + i), equal_entries(a + i + 16, b + i + 16)));
    if (i + 16 <= bytes) {
        counts = vaddq_u32(counts, equal_entries(a + i, b + i));
        i += 16;
    }
    if (i < bytes)
        counts = vaddq_u32(counts, vceqq_u32(load_partial(a + i, (bytes - i) / 4),
                                             load_partial(b + i, (bytes - i) / 4)));
    return counts;
}

static uint32_t scan(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                     uint32_t *distances) {
    return scan_by_lanes(mismatches, query, codes, count, bytes, distances);
}

void INSTALL(minhash_scan)(minhash_scan_kernels *kernels) {
    kernels->scan = scan;
}
