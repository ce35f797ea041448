#include "generic/hamming.h"

static uint64_t distance(const uint8_t *a, const uint8_t *b, size_t bytes) {
    return hamming_by_words(a, b, bytes);
}

static uint32_t scan(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                     uint32_t *distances) {
    switch (bytes) {
    case 8:
        return scan_by_words(query, codes, count, 8, distances);
    case 16:
        return scan_by_words(query, codes, count, 16, distances);
    case 32:
        return scan_by_words(query, codes, count, 32, distances);
    case 64:
        return scan_by_words(query, codes, count, 64, distances);
    case 128:
        return scan_by_words(query, codes, count, 128, distances);
    default:
        return scan_by_words(query, codes, count, bytes, distances);
    }
}

void INSTALL(hamming)(hamming_kernels *kernels) {
    kernels->distance = distance;
    kernels->scan = scan;
}
