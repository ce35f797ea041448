/* Forced into builds of the newer x86 kernels for AVX2, so that they are checked on CPUs that lack
 * their instructions. SIMDe supplies most of those, and the rest are here. */
#pragma once

#include <immintrin.h>
#include <string.h>

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

#include "emulated_tiles.h"

#define KEEP_IN_REGISTER(vector) (void)(vector)

typedef union {
    __m512i integers;
    __m512 floats;
    uint8_t bytes[64];
    uint16_t halves[32];
    uint32_t words[16];
    float values[16];
} emulated;

#define EACH_LANE for (size_t i = 0; i < 16; i++)

static inline void copy_masked(void *to, const void *from, uint64_t mask, size_t size) {
    for (size_t i = 0; i < 64 / size; i++)
        if (mask >> i & 1)
            memcpy((char *)to + i * size, (const char *)from + i * size, size);
}

static inline emulated load_masked(const void *from, uint64_t mask, size_t size) {
    emulated loaded = {0};
    copy_masked(&loaded, from, mask, size);
    return loaded;
}

static inline __mmask16 emulated_unequal(emulated a, emulated b) {
    unsigned mask = 0;
    EACH_LANE mask |= (unsigned)(a.words[i] != b.words[i]) << i;
    return (__mmask16)mask;
}

static inline __mmask32 emulated_unequal_halves(emulated a, emulated b) {
    __mmask32 mask = 0;
    for (size_t i = 0; i < 32; i++)
        mask |= (__mmask32)(a.halves[i] != b.halves[i]) << i;
    return mask;
}

static inline __m512i emulated_high_products(emulated a, emulated b) {
    for (size_t i = 0; i < 32; i++)
        a.halves[i] = (uint16_t)((uint32_t)a.halves[i] * b.halves[i] >> 16);
    return a.integers;
}

static inline __m512 emulated_convert(emulated a) {
    EACH_LANE a.values[i] = (float)(int32_t)a.words[i];
    return a.floats;
}

static inline __m256 emulated_narrow(__m512d wide) {
    __m256 values;
    for (size_t i = 0; i < 8; i++)
        values[i] = (float)wide[i];
    return values;
}

static inline __m512 emulated_from_halves(__m256i halves) {
    __m256 parts[2] = {_mm256_cvtph_ps(_mm256_castsi256_si128(halves)),
                       _mm256_cvtph_ps(_mm256_extracti128_si256(halves, 1))};
    emulated whole;
    memcpy(&whole, parts, sizeof whole);
    return whole.floats;
}

static inline __m512i emulated_from_bytes(__m128i narrow, int is_signed) {
    uint8_t bytes[16];
    emulated wide;
    memcpy(bytes, &narrow, sizeof bytes);
    EACH_LANE wide.words[i] = is_signed ? (uint32_t)(int8_t)bytes[i] : bytes[i];
    return wide.integers;
}

static inline __m512d emulated_doubles(__m256 values) {
    __m512d wide;
    for (size_t i = 0; i < 8; i++)
        wide[i] = values[i];
    return wide;
}

static inline __m512i emulated_widen(__m256i halves) {
    uint16_t narrow[16];
    emulated wide;
    memcpy(narrow, &halves, sizeof narrow);
    EACH_LANE wide.words[i] = narrow[i];
    return wide.integers;
}

static inline __m512i emulated_shuffle(emulated kept, unsigned mask, emulated a, unsigned order) {
    EACH_LANE if (mask >> i & 1) kept.words[i] = a.words[i / 4 * 4 + (order >> i % 4 * 2 & 3)];
    return kept.integers;
}

static inline __m512 emulated_shuffle_quarters(emulated a, emulated b, unsigned order) {
    emulated result;
    EACH_LANE result.words[i] = (i < 8 ? a : b).words[(order >> i / 4 * 2 & 3) * 4 + i % 4];
    return result.floats;
}

static inline int emulated_sum(emulated a) {
    uint32_t sum = 0;
    EACH_LANE sum += a.words[i];
    return (int)sum;
}

static inline uint32_t emulated_least(emulated a) {
    uint32_t least = UINT32_MAX;
    EACH_LANE least = a.words[i] < least ? a.words[i] : least;
    return least;
}

static inline __m512i emulated_gather(emulated kept, unsigned mask, emulated places,
                                      const void *from) {
    EACH_LANE if (mask >> i & 1) memcpy(&kept.words[i], (const char *)from + places.words[i], 4);
    return kept.integers;
}

static inline uint32_t emulated_most(emulated a) {
    a.integers = ~a.integers;
    return ~emulated_least(a);
}

static inline __m512i emulated_widen_signed(__m256i bytes) {
    int8_t narrow[32];
    emulated wide;
    memcpy(narrow, &bytes, sizeof narrow);
    for (size_t i = 0; i < 32; i++)
        wide.halves[i] = (uint16_t)narrow[i];
    return wide.integers;
}

static inline __m512i emulated_subtract_halves(emulated kept, uint32_t mask, emulated a,
                                               emulated b) {
    for (size_t i = 0; i < 32; i++)
        kept.halves[i] = mask >> i & 1 ? (uint16_t)(a.halves[i] - b.halves[i]) : kept.halves[i];
    return kept.integers;
}

static inline __m256i emulated_dot(__m256i sums, __m256i unsigned_bytes, __m256i signed_bytes) {
    uint8_t a[32];
    int8_t b[32];
    int32_t lanes[8];
    memcpy(a, &unsigned_bytes, sizeof a);
    memcpy(b, &signed_bytes, sizeof b);
    memcpy(lanes, &sums, sizeof lanes);
    for (size_t i = 0; i < 32; i++)
        lanes[i / 4] += a[i] * b[i];
    memcpy(&sums, lanes, sizeof sums);
    return sums;
}

/* Later versions of SIMDe have some of these, and an earlier one misdeclares the first. */
#undef _mm512_madd_epi16
#undef _mm256_dpbusd_avx_epi32
#undef _mm512_cvtepi8_epi16
#undef _mm512_mask_sub_epi16
#undef _mm512_reduce_max_epu32
#undef _mm512_cmpneq_epi16_mask
#undef _mm512_cmpneq_epi32_mask
#undef _mm512_cvtepi32_ps
#undef _mm512_cvtepu16_epi32
#undef _mm512_extractf32x8_ps
#undef _mm512_maskz_loadu_pd
#undef _mm256_maskz_loadu_epi16
#undef _mm_maskz_loadu_epi8
#undef _mm512_cvtps_pd
#undef _mm512_mask_cmp_ps_mask
#undef _mm512_mask_i32gather_epi32
#undef _mm512_mask_shuffle_epi32
#undef _mm512_mask_storeu_epi64
#undef _mm512_mask_storeu_epi32
#undef _mm512_mask_storeu_ps
#undef _mm512_maskz_loadu_epi32
#undef _mm512_maskz_loadu_epi8
#undef _mm512_maskz_loadu_ps
#undef _mm512_mulhi_epu16
#undef _mm512_reduce_add_epi32
#undef _mm512_reduce_min_epu32
#undef _mm512_shuffle_f32x4

#define WORDS(vector) ((emulated){.integers = (vector)})
#define VALUES(vector) ((emulated){.floats = (vector)})
#define _mm512_madd_epi16 simde_mm512_madd_epi16
#define _mm256_dpbusd_avx_epi32 emulated_dot
#define _mm512_cvtepi8_epi16 emulated_widen_signed
#define _mm512_mask_sub_epi16(kept, mask, a, b) \
    emulated_subtract_halves(WORDS(kept), mask, WORDS(a), WORDS(b))
#define _mm512_reduce_max_epu32(a) emulated_most(WORDS(a))
#define _mm512_cmpneq_epi16_mask(a, b) emulated_unequal_halves(WORDS(a), WORDS(b))
#define _mm512_cmpneq_epi32_mask(a, b) emulated_unequal(WORDS(a), WORDS(b))
#define _mm512_cvtepi32_ps(a) emulated_convert(WORDS(a))
#define _mm512_cvtepu16_epi32 emulated_widen
#define _mm512_cvtepi8_epi32(a) emulated_from_bytes(a, 1)
#define _mm512_cvtepu8_epi32(a) emulated_from_bytes(a, 0)
#define _mm512_cvtpd_ps emulated_narrow
#define _mm512_cvtph_ps emulated_from_halves
#define _mm512_cvtps_pd emulated_doubles
#define _mm512_mask_cmp_ps_mask(mask, a, b, how) ((mask)&_mm512_cmp_ps_mask(a, b, how))
#define _mm512_mask_shuffle_epi32(kept, mask, a, order) \
    emulated_shuffle(WORDS(kept), mask, WORDS(a), order)
#define _mm512_mask_storeu_epi32(to, mask, a) copy_masked(to, &WORDS(a), mask, 4)
#define _mm512_mask_storeu_epi64(to, mask, a) copy_masked(to, &WORDS(a), mask, 8)
#define _mm512_mask_i32gather_epi32(kept, mask, places, from, scale) \
    emulated_gather(WORDS(kept), mask, WORDS(places), from)
#define _mm512_mask_storeu_ps(to, mask, a) copy_masked(to, &VALUES(a), mask, 4)
#define _mm512_maskz_loadu_epi32(mask, from) load_masked(from, mask, 4).integers
#define _mm512_maskz_loadu_epi8(mask, from) load_masked(from, mask, 1).integers
#define _mm512_maskz_loadu_pd(mask, from) _mm512_castsi512_pd(load_masked(from, mask, 8).integers)
#define _mm256_maskz_loadu_epi16(mask, from) \
    _mm512_castsi512_si256(load_masked(from, mask, 2).integers)
#define _mm_maskz_loadu_epi8(mask, from) _mm512_castsi512_si128(load_masked(from, mask, 1).integers)
#define _mm512_extractf32x8_ps(a, half) \
    _mm256_castsi256_ps(_mm512_extracti64x4_epi64(_mm512_castps_si512(a), half))
#define _mm512_maskz_loadu_ps(mask, from) load_masked(from, mask, 4).floats
#define _mm512_mulhi_epu16(a, b) emulated_high_products(WORDS(a), WORDS(b))
#define _mm512_reduce_add_epi32(a) emulated_sum(WORDS(a))
#define _mm512_reduce_min_epu32(a) emulated_least(WORDS(a))
#define _mm512_shuffle_f32x4(a, b, order) emulated_shuffle_quarters(VALUES(a), VALUES(b), order)

#ifdef WITH_VPOPCNTDQ
#define __AVX512VPOPCNTDQ__ 1
#endif
#ifdef WITH_AVXVNNI
#define __AVXVNNI__ 1
#endif
#ifdef WITH_VNNI
#define __AVX512VNNI__ 1
#endif
#ifdef WITH_VBMI
#define __AVX512VBMI__ 1
#endif
