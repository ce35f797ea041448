#include "variant.h"

static inline uint64_t mismatches(const uint8_t *a, const uint8_t *b, size_t bytes) {
    uint32_t count = 0;
    for (size_t i = 0; i < bytes / 4; i++)
        count += load_u32(a + 4 * i) != load_u32(b + 4 * i);
    return count;
}

static uint32_t minhash_scan(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                             uint32_t *distances) {
    return scan_singly(mismatches, query, codes, 0, count, bytes, distances, UINT32_MAX);
}

void INSTALL(minhash_scan)(kernel_table *table) {
    table->minhash_scan = minhash_scan;
}
