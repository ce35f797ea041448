/* Counting differing bits with CNT, which gives a count for each byte. */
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

static uint64_t distance(const uint8_t *a, const uint8_t *b, size_t bytes) {
    return hamming_by_runs(a, b, bytes);
}

/* Codes of 8, 16 or 32 bytes. Pairwise additions of bytes bring each down to a lane. */
ALWAYS_INLINE uint32_t scan_short(const uint8_t *query, const uint8_t *codes, size_t count,
                                  size_t bytes, uint32_t *restrict distances) {
    uint8_t repeated[32];
    for (size_t i = 0; i < sizeof repeated; i++)
        repeated[i] = query[i % bytes];
    uint32x4_t least = vdupq_n_u32(UINT32_MAX);
    size_t first = 0;
    for (; first + LANES <= count; first += LANES) {
        uint8x16_t tallies[LANES];
        UNROLLED for (size_t i = 0; i < min_size(bytes / 4, LANES); i++) {
            const uint8_t *from = codes + first * bytes + i * max_size(bytes, 16);
            tallies[i] = tally_bits(repeated, from);
            if (bytes == 32)
                tallies[i] = vaddq_u8(tallies[i], tally_bits(repeated + 16, from + 16));
        }
        uint8x16_t quarters = vpaddq_u8(tallies[0], tallies[1]);
        if (bytes > 8)
            quarters = vpaddq_u8(quarters, vpaddq_u8(tallies[2], tallies[3]));
        uint32x4_t sums = vpaddlq_u16(vpaddlq_u8(quarters));
        vst1q_u32(distances + first, sums);
        least = vminq_u32(least, sums);
    }
    return scan_singly(hamming_by_runs, query, codes, first, count, bytes, distances,
                       vminvq_u32(least));
}

static uint32_t scan(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                     uint32_t *distances) {
    if (bytes > LONGEST_RUN_BYTES)
        return scan_singly(hamming_by_runs, query, codes, 0, count, bytes, distances, UINT32_MAX);
    switch (bytes) {
    case 8:
        return scan_short(query, codes, count, 8, distances);
    case 16:
        return scan_short(query, codes, count, 16, distances);
    case 32:
        return scan_short(query, codes, count, 32, distances);
    case 64:
        return scan_by_lanes(count_run, query, codes, count, 64, distances);
    case 128:
        return scan_by_lanes(count_run, query, codes, count, 128, distances);
    default:
        return scan_by_lanes(count_run, query, codes, count, bytes, distances);
    }
}

/* With one code in each lane, nothing is summed across lanes. A byte holds the counts of 31 words.
 */
ALWAYS_INLINE uint32_t scan_groups(const uint8_t *query, const uint8_t *codes, size_t count,
                                   size_t words, uint32_t *restrict distances) {
    enum { TALLY_CAPACITY = 31 };
    uint32x4_t least = vdupq_n_u32(UINT32_MAX);
    for (size_t first = 0; first < count; first += CODE_LANES) {
        uint16x8_t counts[QUARTERS] = {0};
        for (size_t start = 0; start < words; start += TALLY_CAPACITY) {
            uint8x16_t tallies[QUARTERS] = {0};
            for (size_t word = start; word < min_size(start + TALLY_CAPACITY, words);
                 word++, codes += 4 * CODE_LANES) {
                uint8x16_t asked = vreinterpretq_u8_u32(vdupq_n_u32(load_u32(query + 4 * word)));
                UNROLLED for (size_t q = 0; q < QUARTERS; q++) tallies[q] =
                    vaddq_u8(tallies[q], vcntq_u8(veorq_u8(asked, vld1q_u8(codes + 16 * q))));
            }
            UNROLLED for (size_t q = 0; q < QUARTERS; q++) counts[q] =
                vpadalq_u8(counts[q], tallies[q]);
        }
        UNROLLED for (size_t q = 0; q < QUARTERS; q++) {
            uint32x4_t sums = vpaddlq_u16(counts[q]);
            vst1q_u32(distances + first + q * LANES, sums);
            least = vminq_u32(least, sums);
        }
    }
    return vminvq_u32(least);
}

static uint32_t scan_transposed(const uint8_t *query, const uint8_t *codes, size_t count,
                                size_t bytes, uint32_t *distances) {
    switch (bytes) {
    case 8:
        return scan_groups(query, codes, count, 2, distances);
    case 16:
        return scan_groups(query, codes, count, 4, distances);
    case 32:
        return scan_groups(query, codes, count, 8, distances);
    default:
        return scan_groups(query, codes, count, bytes / 4, distances);
    }
}

void INSTALL(hamming)(hamming_kernels *kernels) {
    kernels->distance = distance;
    kernels->scan = scan;
    kernels->scan_transposed = scan_transposed;
}
