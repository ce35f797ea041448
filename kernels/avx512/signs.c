#include "lanes.h"

enum { HELD = 4 };

/* x * 0 is NaN unless x is finite, and a NaN stays in `poison` for good. */
static inline uint16_t pack_lanes(const float *values, __mmask16 present, __m512 *poison) {
    __m512 lanes = _mm512_maskz_loadu_ps(present, values), zero = _mm512_setzero_ps();
    *poison = _mm512_fmadd_ps(lanes, zero, *poison);
    return _mm512_mask_cmp_ps_mask(present, lanes, zero, _CMP_GE_OQ);
}

static bool pack(const float *values, size_t count, uint8_t *bits) {
    __m512 poison[HELD] = {0};
    for (; count >= HELD * LANES; count -= HELD * LANES) {
        UNROLLED for (size_t i = 0; i < HELD; i++, values += LANES, bits += 2) {
            prefetch_ahead(values);
            memcpy(bits, &(uint16_t){pack_lanes(values, 0xffff, poison + i)}, 2);
        }
    }
    for (size_t i = 0; i < count; i += LANES)
        memcpy(bits + i / 8, &(uint16_t){pack_lanes(values + i, first_lanes(count - i), poison)},
               count - i > 8 ? 2 : 1);
    return !_mm512_cmp_ps_mask(poison[0] + poison[1], poison[2] + poison[3], _CMP_UNORD_Q);
}

static inline uint64_t marks_of(const uint8_t *flags) {
    __m512i loaded = _mm512_loadu_si512(flags);
    return _mm512_test_epi8_mask(loaded, loaded);
}

#include "generic/flags.h"

void INSTALL(signs)(signs_kernels *kernels) {
    kernels->pack = pack;
    kernels->pack_flags = pack_flags;
}
