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

static inline uint16x8_t load_narrow(const uint8_t *from) {
    return vreinterpretq_u16_u8(vld1q_u8(from));
}

/* Each of the vectors comes down to two lanes. */
static inline uint16x8_t add_four(const uint16x8_t vectors[4]) {
    return vpaddq_u16(vpaddq_u16(vectors[0], vectors[1]), vpaddq_u16(vectors[2], vectors[3]));
}

/* Eight codes share each load of the query. */
static uint32_t scan_narrow(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                            uint32_t *restrict distances) {
    enum { HELD = 8 };
    uint16x8_t least = vdupq_n_u16(UINT16_MAX);
    for (size_t first = 0; first < count; first += HELD, codes += HELD * bytes) {
        uint16x8_t equal[HELD] = {0};
        for (size_t at = 0; at < bytes; at += 32) {
            uint16x8_t front = load_narrow(query + at), back = load_narrow(query + at + 16);
            const uint8_t *line = codes + at;
            UNROLLED for (size_t i = 0; i < HELD; i++, line = next_code(line, bytes)) equal[i] -=
                vceqq_u16(front, load_narrow(line)) + vceqq_u16(back, load_narrow(line + 16));
        }
        uint16x8_t sums =
            vdupq_n_u16((uint16_t)(bytes / 2)) - vpaddq_u16(add_four(equal), add_four(equal + 4));
        vst1q_u32(distances + first, vmovl_u16(vget_low_u16(sums)));
        vst1q_u32(distances + first + LANES, vmovl_high_u16(sums));
        least = vminq_u16(least, sums);
    }
    return vminvq_u16(least);
}

typedef uint32x4_t word_vector;

/* Each vector is shifted in as a nibble, so that only one sum crosses the lanes. */
static inline uint32_t odd_lanes(const word_vector words[32 / LANES]) {
    word_vector nibbles = words[7];
    UNROLLED for (size_t v = 1; v < 8; v++) nibbles = vsliq_n_u32(words[7 - v], nibbles, 4);
    return vaddvq_u32((nibbles & 0x11111111) << (word_vector){0, 1, 2, 3});
}

#include "generic/minhash_scan.h"

void INSTALL(minhash_scan)(minhash_scan_kernels *kernels) {
    kernels->scan = scan;
    kernels->scan_narrow = scan_narrow;
    kernels->filter = filter;
}
