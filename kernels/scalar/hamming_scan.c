#include "popcount.h"

static uint32_t hamming_scan(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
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

void INSTALL(hamming_scan)(kernel_table *table) {
    table->hamming_scan = hamming_scan;
}
