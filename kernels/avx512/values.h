/* Values of any type as a vector of floats. */
#pragma once

#include "lanes.h"

static inline __m256 load_doubles(__mmask8 present, const char *from) {
    return _mm512_cvtpd_ps(_mm512_maskz_loadu_pd(present, from));
}

/* The lanes that are not present are zeros, and are not read. */
ALWAYS_INLINE floats load_masked_values(typed_values x, size_t first, __mmask16 present) {
    const char *from = values_from(x, first).start;
    switch (x.type) {
    case SSK_FLOAT32:
        return _mm512_maskz_loadu_ps(present, from);
    case SSK_FLOAT64:
        return _mm512_insertf32x8(_mm512_castps256_ps512(load_doubles((__mmask8)present, from)),
                                  load_doubles((__mmask8)(present >> 8), from + 64), 1);
    case SSK_FLOAT16:
        return _mm512_cvtph_ps(_mm256_maskz_loadu_epi16(present, from));
    case SSK_BFLOAT16:
        return (floats)_mm512_slli_epi32(
            _mm512_cvtepu16_epi32(_mm256_maskz_loadu_epi16(present, from)), 16);
    case SSK_INT8:
        return _mm512_cvtepi32_ps(_mm512_cvtepi8_epi32(_mm_maskz_loadu_epi8(present, from)));
    case SSK_UINT8:
        return _mm512_cvtepi32_ps(_mm512_cvtepu8_epi32(_mm_maskz_loadu_epi8(present, from)));
    }
    __builtin_unreachable();
}

ALWAYS_INLINE floats load_values(typed_values x, size_t first) {
    return load_masked_values(x, first, 0xffff);
}

typedef __m512d doubles;

static inline doubles add_square(const float *from, doubles sums) {
    doubles wide = _mm512_cvtps_pd(_mm256_loadu_ps(from));
    return _mm512_fmadd_pd(wide, wide, sums);
}
