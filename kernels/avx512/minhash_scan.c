#include "lanes.h"

static inline __m512i count_unequal(__m512i counts, const uint8_t *a, const uint8_t *b,
                                    __mmask16 present) {
    prefetch_ahead(b);
    __mmask16 unequal = _mm512_cmpneq_epi32_mask(_mm512_maskz_loadu_epi32(present, a),
                                                 _mm512_maskz_loadu_epi32(present, b));
    return _mm512_mask_add_epi32(counts, unequal, counts, splat(1));
}

static inline __m512i mismatches(const uint8_t *a, const uint8_t *b, size_t bytes) {
    __m512i counts = _mm512_setzero_si512();
    size_t i = 0;
    for (; i + 64 <= bytes; i += 64)
        counts = count_unequal(counts, a + i, b + i, 0xffff);
    return i < bytes ? count_unequal(counts, a + i, b + i, first_lanes((bytes - i) / 4)) : counts;
}

static uint32_t minhash_scan(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                             uint32_t *distances) {
    return scan_by_lanes(mismatches, query, codes, count, bytes, distances);
}

void INSTALL(minhash_scan)(kernel_table *table) {
    table->minhash_scan = minhash_scan;
}
