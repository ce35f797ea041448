#include "popcount.h"

/* For codes of 32 bytes or more. */
ALWAYS_INLINE __m256i partial_distance(const uint8_t *query, const uint8_t *code, size_t bytes) {
    __m256i tally = _mm256_setzero_si256();
    for (size_t i = 0; i < bytes / 32; i++)
        tally = _mm256_add_epi8(tally, tally_bits(differing_bits(query, code, i)));
    if (bytes % 32) {
        __m256i tail = _mm256_xor_si256(load_last(query + bytes, bytes % 32),
                                        load_last(code + bytes, bytes % 32));
        tally = _mm256_add_epi8(tally, tally_bits(tail));
    }
    return _mm256_sad_epu8(tally, _mm256_setzero_si256());
}

static uint32_t hamming_scan(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                             uint32_t *distances) {
    if (bytes > 32 * TALLY_CAPACITY)
        return scan_singly(hamming_by_runs, query, codes, 0, count, bytes, distances, UINT32_MAX);
    switch (bytes) {
    case 8:
        return scan_by_words(query, codes, count, 8, distances);
    case 16:
        return scan_by_words(query, codes, count, 16, distances);
    case 32:
        return scan_by_lanes(partial_distance, query, codes, count, 32, distances);
    case 64:
        return scan_by_lanes(partial_distance, query, codes, count, 64, distances);
    case 128:
        return scan_by_lanes(partial_distance, query, codes, count, 128, distances);
    default:
        return bytes < 32 ? scan_by_words(query, codes, count, bytes, distances)
                          : scan_by_lanes(partial_distance, query, codes, count, bytes, distances);
    }
}

static inline __m256i differing_words(const uint8_t *query, const uint8_t *half, size_t word) {
    return _mm256_xor_si256(splat(load_u32(query + 4 * word)), load(half + 4 * CODE_LANES * word));
}

/* With one code in each lane, nothing is summed across lanes. */
ALWAYS_INLINE uint32_t scan_groups(const uint8_t *query, const uint8_t *codes, size_t count,
                                   size_t words, uint32_t *restrict distances) {
    __m256i least = splat(UINT32_MAX);
    for (size_t first = 0; first < count; first += LANES) {
        size_t lane = first % CODE_LANES;
        const uint8_t *half = codes + 4 * (words * (first - lane) + lane);
        __m256i sums = count_run(differing_words, query, half, words);
        store(distances + first, sums);
        least = _mm256_min_epu32(least, sums);
    }
    return least_of_lanes(least);
}

static uint32_t transposed_scan(const uint8_t *query, const uint8_t *codes, size_t count,
                                size_t bytes, uint32_t *distances) {
    return bytes == 32 ? scan_groups(query, codes, count, 8, distances)
                       : scan_groups(query, codes, count, bytes / 4, distances);
}

void INSTALL(hamming_scan)(kernel_table *table) {
    table->hamming_scan = hamming_scan;
    table->hamming_transposed_scan = transposed_scan;
}
