#include "lanes.h"

#include "generic/widening_loop.h"

static inline floats read_float64(const char *from) {
    return _mm256_set_m128(_mm256_cvtpd_ps(_mm256_castsi256_pd(load(from + 32))),
                           _mm256_cvtpd_ps(_mm256_castsi256_pd(load(from))));
}

static inline floats read_float16(const char *from) {
    return _mm256_cvtph_ps(_mm_loadu_si128((const void *)from));
}

static inline floats read_bfloat16(const char *from) {
    /* Both halves get all eight values by the load, so one shuffle within them is enough. */
    const __m256i order =
        _mm256_setr_epi8(-1, -1, 0, 1, -1, -1, 2, 3, -1, -1, 4, 5, -1, -1, 6, 7, -1, -1, 8, 9, -1,
                         -1, 10, 11, -1, -1, 12, 13, -1, -1, 14, 15);
    __m256i both = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)from));
    return _mm256_castsi256_ps(_mm256_shuffle_epi8(both, order));
}

static inline floats read_int8(const char *from) {
    return _mm256_cvtepi32_ps(_mm256_cvtepi8_epi32(_mm_cvtsi64_si128((long long)load_u64(from))));
}

static inline floats read_uint8(const char *from) {
    return _mm256_cvtepi32_ps(_mm256_cvtepu8_epi32(_mm_cvtsi64_si128((long long)load_u64(from))));
}

#include "generic/widening.h"

void INSTALL(widening)(widening_kernels *kernels) {
    install_wideners(kernels);
}
