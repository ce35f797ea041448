/* What the AVX-512 kernels share: the generator on 16 rows, tail masks and sums across lanes. */
#pragma once

#include <immintrin.h>

#include "generic/scans.h"

enum { LANES = 16 };

/* Truth tables for vpternlog(a, b, c). */
enum { XOR_ALL = 0x96, MAJORITY = 0xe8, A_XOR_B_AND_C = 0x78, A_AND_B_OR_C = 0xea };

static inline __m512i splat(uint32_t value) {
    return _mm512_set1_epi32((int)value);
}

typedef __m512 floats;

static inline floats load_floats(const float *from) {
    return _mm512_loadu_ps(from);
}

static inline void store_floats(float *to, floats values) {
    _mm512_storeu_ps(to, values);
}

static inline floats multiply_add(floats values, float factor, floats sums) {
    return _mm512_fmadd_ps(values, _mm512_set1_ps(factor), sums);
}

static inline __m512i coarse_words(row_keys keys, size_t row, column_key column) {
    __m512i words = _mm512_xor_si512(_mm512_loadu_si512(keys.low + row), splat(column.mask));
    words = _mm512_mullo_epi32(words, splat(column.multiplier));
    words = _mm512_ternarylogic_epi32(words, _mm512_srli_epi32(words, 16),
                                      _mm512_loadu_si512(keys.high + row), XOR_ALL);
    return _mm512_mullo_epi32(words, splat(WORD_MULTIPLIER));
}

static inline __m512i fine_words(row_keys keys, size_t row, column_key column) {
    __m512i words = coarse_words(keys, row, column);
    return _mm512_xor_si512(words, _mm512_srli_epi32(words, 15));
}

static inline __m512i reduce_words(__m512i words, uint32_t range) {
    __m512i even = _mm512_mul_epu32(words, splat(range));
    __m512i odd = _mm512_mul_epu32(_mm512_srli_epi64(words, 32), splat(range));
    return _mm512_mask_shuffle_epi32(odd, 0x5555, even, _MM_PERM_CDAB);
}

/* Eight lanes of each, as the halves of 64-bit ones. */
static inline __m512i zip(__m512i low, __m512i high, size_t half) {
    const __m512i order = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    return _mm512_permutex2var_epi32(low, _mm512_add_epi32(order, splat(8 * (uint32_t)half)), high);
}

static inline __mmask64 first_bytes(size_t count) {
    return _bzhi_u64(UINT64_MAX, (unsigned)min_size(count, 64));
}

static inline __mmask16 first_lanes(size_t count) {
    return (__mmask16)first_bytes(count);
}

/* Sums each run of `count` neighbouring lanes, over `count` vectors (a power of two). */
ALWAYS_INLINE __m512i sum_runs(__m512i *vectors, size_t count) {
    const __m512i even =
        _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
    const __m512i odd = _mm512_add_epi32(even, splat(1));
    UNROLLED for (size_t half = LANES / 2; half > 0; half /= 2) {
        UNROLLED for (size_t i = 0; i < LANES / 2; i++) {
            if (half >= count || i >= half)
                continue;
            __m512i a = vectors[2 * i], b = vectors[2 * i + 1];
            vectors[i] = _mm512_add_epi32(_mm512_permutex2var_epi32(a, even, b),
                                          _mm512_permutex2var_epi32(a, odd, b));
        }
    }
    return vectors[0];
}

/* The streams share one vector of distances. Memory would be idle while several are summed. */
enum { STREAM_LANES = LANES / STREAMS };

ALWAYS_INLINE void store_in_streams(uint32_t *distances, size_t each, __m512i sums) {
    uint32_t parts[STREAMS][STREAM_LANES];
    _mm512_storeu_si512(parts, sums);
    UNROLLED for (size_t s = 0; s < STREAMS; s++)
        memcpy(distances + s * each, parts[s], sizeof parts[s]);
}

/* A scan of LANES codes at a time. The lanes of `partial(query, code, bytes, ahead)` add up to its
 * distance, and it fetches so far ahead. */
ALWAYS_INLINE uint32_t scan_by_lanes(__m512i (*partial)(const uint8_t *, const uint8_t *, size_t,
                                                        size_t),
                                     const uint8_t *query, const uint8_t *codes, size_t count,
                                     size_t bytes, uint32_t *distances) {
    __m512i least = splat(UINT32_MAX);
    size_t each = stream_codes(count, bytes);
    for (size_t done = 0; done < each; done += STREAM_LANES) {
        __m512i partials[LANES];
        UNROLLED for (size_t i = 0; i < STREAM_LANES; i++) {
            UNROLLED for (size_t s = 0; s < STREAMS; s++) partials[s * STREAM_LANES + i] =
                partial(query, codes + (s * each + done + i) * bytes, bytes, STREAM_PREFETCH_BYTES);
        }
        __m512i sums = sum_runs(partials, LANES);
        store_in_streams(distances + done, each, sums);
        least = _mm512_min_epu32(least, sums);
    }
    for (size_t first = STREAMS * each; first < count; first += LANES) {
        __m512i partials[LANES];
        __mmask16 present = first_lanes(count - first);
        for (size_t i = 0; i < LANES; i++)
            partials[i] = first + i < count
                              ? partial(query, codes + (first + i) * bytes, bytes, PREFETCH_BYTES)
                              : _mm512_setzero_si512();
        __m512i sums = sum_runs(partials, LANES);
        _mm512_mask_storeu_epi32(distances + first, present, sums);
        least = _mm512_mask_min_epu32(least, present, least, sums);
    }
    return _mm512_reduce_min_epu32(least);
}
