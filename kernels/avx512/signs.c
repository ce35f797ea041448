#include "lanes.h"

/* x * 0 is NaN unless x is finite, and a NaN stays in `poison` for good. */
static inline uint16_t pack_lanes(const float *values, __mmask16 present, __m512 *poison) {
    __m512 lanes = _mm512_maskz_loadu_ps(present, values), zero = _mm512_setzero_ps();
    *poison = _mm512_or_ps(*poison, _mm512_mul_ps(lanes, zero));
    return _mm512_mask_cmp_ps_mask(present, lanes, zero, _CMP_GE_OQ);
}

static bool pack_signs(const float *values, size_t count, uint8_t *bits) {
    __m512 poison = _mm512_setzero_ps();
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        prefetch_ahead(values + i);
        uint16_t packed = pack_lanes(values + i, 0xffff, &poison);
        memcpy(bits + i / 8, &packed, sizeof packed);
    }
    if (i < count) {
        uint16_t packed = pack_lanes(values + i, first_lanes(count - i), &poison);
        memcpy(bits + i / 8, &packed, divide_up(count - i, 8));
    }
    return !_mm512_cmp_ps_mask(poison, poison, _CMP_UNORD_Q);
}

void INSTALL(signs)(kernel_table *table) {
    table->pack_signs = pack_signs;
}
