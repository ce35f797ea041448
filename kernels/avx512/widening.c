#include "lanes.h"

#include "generic/widening_loop.h"

static inline floats read_float64(const char *from) {
    return _mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps(_mm512_loadu_pd(from))),
                              _mm512_cvtpd_ps(_mm512_loadu_pd(from + 64)), 1);
}

static inline floats read_float16(const char *from) {
    return _mm512_cvtph_ps(_mm256_loadu_si256((const void *)from));
}

static inline floats read_bfloat16(const char *from) {
    __m512i words = _mm512_cvtepu16_epi32(_mm256_loadu_si256((const void *)from));
    return _mm512_castsi512_ps(_mm512_slli_epi32(words, 16));
}

static inline floats read_int8(const char *from) {
    return _mm512_cvtepi32_ps(_mm512_cvtepi8_epi32(_mm_loadu_si128((const void *)from)));
}

static inline floats read_uint8(const char *from) {
    return _mm512_cvtepi32_ps(_mm512_cvtepu8_epi32(_mm_loadu_si128((const void *)from)));
}

#include "generic/widening.h"

void INSTALL(widening)(widening_kernels *kernels) {
    install_wideners(kernels);
}
