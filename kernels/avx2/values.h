/* Values of any type as a vector of floats. */
#pragma once

#include "lanes.h"

static inline floats load_bfloat16(const char *from) {
    /* Both halves get all eight values by the load, so one shuffle within them is enough. */
    const __m256i order =
        _mm256_setr_epi8(-1, -1, 0, 1, -1, -1, 2, 3, -1, -1, 4, 5, -1, -1, 6, 7, -1, -1, 8, 9, -1,
                         -1, 10, 11, -1, -1, 12, 13, -1, -1, 14, 15);
    __m256i both = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)from));
    return _mm256_castsi256_ps(_mm256_shuffle_epi8(both, order));
}

ALWAYS_INLINE floats load_values(typed_values x, size_t first) {
    const char *from = values_from(x, first).start;
    switch (x.type) {
    case SSK_FLOAT32:
        return load_floats((const float *)from);
    case SSK_FLOAT64:
        return _mm256_set_m128(_mm256_cvtpd_ps(_mm256_castsi256_pd(load(from + 32))),
                               _mm256_cvtpd_ps(_mm256_castsi256_pd(load(from))));
    case SSK_FLOAT16:
        return _mm256_cvtph_ps(_mm_loadu_si128((const void *)from));
    case SSK_BFLOAT16:
        return load_bfloat16(from);
    case SSK_INT8:
        return _mm256_cvtepi32_ps(
            _mm256_cvtepi8_epi32(_mm_cvtsi64_si128((long long)load_u64(from))));
    case SSK_UINT8:
        return _mm256_cvtepi32_ps(
            _mm256_cvtepu8_epi32(_mm_cvtsi64_si128((long long)load_u64(from))));
    }
    __builtin_unreachable();
}

typedef __m256d doubles;

static inline doubles add_square(const float *from, doubles sums) {
    doubles wide = _mm256_cvtps_pd(_mm_loadu_ps(from));
    return _mm256_fmadd_pd(wide, wide, sums);
}
