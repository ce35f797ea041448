#include "popcount.h"

ALWAYS_INLINE __m512i partial_distance(const uint8_t *query, const uint8_t *code, size_t bytes) {
    __m512i tally = _mm512_setzero_si512();
    size_t whole = bytes / 64;
    for (size_t i = 0; i < whole; i++)
        tally = _mm512_add_epi32(tally, tally_bits(differing_bits(query, code, i)));
    if (bytes % 64) {
        prefetch_ahead(code + 64 * whole);
        __m512i tail = differing_tail(query + 64 * whole, code + 64 * whole, bytes % 64);
        tally = _mm512_add_epi32(tally, tally_bits(tail));
    }
    return tally_lanes(tally);
}

/* Codes of 1, 2, 4 or 8 words: several share a vector, against a repeated query. */
ALWAYS_INLINE uint32_t scan_short(const uint8_t *query, const uint8_t *codes, size_t count,
                                  size_t words, uint32_t *distances) {
    uint32_t repeated[LANES];
    for (size_t lane = 0; lane < LANES; lane++)
        repeated[lane] = load_u32(query + 4 * (lane % words));
    __m512i least = splat(UINT32_MAX), queries = _mm512_loadu_si512(repeated);
    size_t first = 0;
    for (; first + LANES <= count; first += LANES) {
        __m512i partials[LANES];
        UNROLLED for (size_t i = 0; i < words; i++) {
            const uint8_t *from = codes + 4 * words * first + 64 * i;
            prefetch_ahead(from);
            partials[i] =
                tally_lanes(tally_bits(_mm512_xor_si512(queries, _mm512_loadu_si512(from))));
        }
        __m512i sums = sum_runs(partials, words);
        _mm512_storeu_si512(distances + first, sums);
        least = _mm512_min_epu32(least, sums);
    }
    return scan_singly(hamming_by_runs, query, codes, first, count, 4 * words, distances,
                       _mm512_reduce_min_epu32(least));
}

static uint32_t hamming_scan(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                             uint32_t *distances) {
    if (bytes > 64 * TALLY_CAPACITY)
        return scan_singly(hamming_by_runs, query, codes, 0, count, bytes, distances, UINT32_MAX);
    switch (bytes) {
    case 4:
        return scan_short(query, codes, count, 1, distances);
    case 8:
        return scan_short(query, codes, count, 2, distances);
    case 16:
        return scan_short(query, codes, count, 4, distances);
    case 32:
        return scan_short(query, codes, count, 8, distances);
    case 64:
        return scan_by_lanes(partial_distance, query, codes, count, 64, distances);
    case 128:
        return scan_by_lanes(partial_distance, query, codes, count, 128, distances);
    default:
        return scan_by_lanes(partial_distance, query, codes, count, bytes, distances);
    }
}

static inline __m512i differing_words(const uint8_t *query, const uint8_t *group, size_t word) {
    return _mm512_xor_si512(splat(load_u32(query + 4 * word)),
                            _mm512_loadu_si512(group + 64 * word));
}

/* With one code in each lane, nothing is summed across lanes. */
ALWAYS_INLINE uint32_t scan_groups(const uint8_t *query, const uint8_t *codes, size_t count,
                                   size_t words, uint32_t *restrict distances) {
    __m512i least = splat(UINT32_MAX);
    for (size_t first = 0; first < count; first += LANES) {
        __m512i sums = count_run(differing_words, query, codes + 4 * words * first, words);
        _mm512_storeu_si512(distances + first, sums);
        least = _mm512_min_epu32(least, sums);
    }
    return _mm512_reduce_min_epu32(least);
}

static uint32_t transposed_scan(const uint8_t *query, const uint8_t *codes, size_t count,
                                size_t bytes, uint32_t *distances) {
    switch (bytes) {
    case 32:
        return scan_groups(query, codes, count, 8, distances);
    case 128:
        return scan_groups(query, codes, count, 32, distances);
    default:
        return scan_groups(query, codes, count, bytes / 4, distances);
    }
}

void INSTALL(hamming_scan)(kernel_table *table) {
    table->hamming_scan = hamming_scan;
    table->hamming_transposed_scan = transposed_scan;
}
