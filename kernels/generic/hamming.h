/* Counting differing bits a 64-bit word at a time. */
#pragma once

#include "generic/scans.h"

ALWAYS_INLINE uint64_t hamming_by_words(const uint8_t *a, const uint8_t *b, size_t bytes) {
    uint64_t count = 0;
    size_t whole = bytes / 8 * 8;
    for (size_t i = 0; i < whole; i += 8)
        count += (uint64_t)__builtin_popcountll(load_u64(a + i) ^ load_u64(b + i));
    if (bytes % 8)
        count += (uint64_t)__builtin_popcountll(load_tail(a + whole, bytes % 8) ^
                                                load_tail(b + whole, bytes % 8));
    return count;
}

/* With a constant `bytes` the loop unrolls and the query stays in registers. */
ALWAYS_INLINE uint32_t scan_by_words(const uint8_t *query, const uint8_t *codes, size_t count,
                                     size_t bytes, uint32_t *restrict distances) {
    return scan_singly(hamming_by_words, query, codes, 0, count, bytes, distances, UINT32_MAX);
}
