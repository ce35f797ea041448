#include "lanes.h"

/* x * 0 is NaN unless x is finite, and a NaN stays in `poison` for good. */
static inline unsigned pack_lanes(__m256 lanes, __m256 *poison) {
    __m256 zero = _mm256_setzero_ps();
    *poison = _mm256_or_ps(*poison, _mm256_mul_ps(lanes, zero));
    return (unsigned)_mm256_movemask_ps(_mm256_cmp_ps(lanes, zero, _CMP_GE_OQ));
}

static bool pack_signs(const float *values, size_t count, uint8_t *bits) {
    __m256 poison = _mm256_setzero_ps();
    size_t i = 0;
    for (; i + 32 <= count; i += 32) {
        prefetch_ahead(values + i);
        prefetch_ahead(values + i + 16);
        UNROLLED for (size_t byte = 0; byte < 4; byte++) bits[i / 8 + byte] =
            (uint8_t)pack_lanes(_mm256_loadu_ps(values + i + 8 * byte), &poison);
    }
    for (; i + LANES <= count; i += LANES)
        bits[i / 8] = (uint8_t)pack_lanes(_mm256_loadu_ps(values + i), &poison);
    if (i < count) {
        __m256 last = _mm256_castsi256_ps(load_partial(values + i, count - i));
        bits[i / 8] = (uint8_t)_bzhi_u32(pack_lanes(last, &poison), (unsigned)(count - i));
    }
    return !_mm256_movemask_ps(_mm256_cmp_ps(poison, poison, _CMP_UNORD_Q));
}

void INSTALL(signs)(kernel_table *table) {
    table->pack_signs = pack_signs;
}
