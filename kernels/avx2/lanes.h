/* What the AVX2 kernels share: the generator on 8 rows, partial loads and sums across lanes. */
#pragma once

#include <immintrin.h>

#include "generic/scans.h"

enum { LANES = 8 };

static inline __m256i splat(uint32_t value) {
    return _mm256_set1_epi32((int)value);
}

static inline __m256i load(const void *from) {
    return _mm256_loadu_si256(from);
}

static inline void store(void *to, __m256i value) {
    _mm256_storeu_si256(to, value);
}

typedef __m256 floats;

static inline floats load_floats(const float *from) {
    return _mm256_loadu_ps(from);
}

static inline void store_floats(float *to, floats values) {
    _mm256_storeu_ps(to, values);
}

static inline floats multiply_add(floats values, float factor, floats sums) {
    return _mm256_fmadd_ps(values, _mm256_set1_ps(factor), sums);
}

/* Transposes the square of four floats in each half of the registers. */
ALWAYS_INLINE void transpose_fours(floats rows[4]) {
    const floats pairs[4] = {
        _mm256_unpacklo_ps(rows[0], rows[1]), _mm256_unpacklo_ps(rows[2], rows[3]),
        _mm256_unpackhi_ps(rows[0], rows[1]), _mm256_unpackhi_ps(rows[2], rows[3])};
    UNROLLED for (size_t i = 0; i < 4; i += 2) {
        rows[i] = _mm256_shuffle_ps(pairs[i], pairs[i + 1], 0x44);
        rows[i + 1] = _mm256_shuffle_ps(pairs[i], pairs[i + 1], 0xee);
    }
}

static inline __m256i lane_numbers(void) {
    return _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
}

/* Fewer than LANES words, then zeros. */
static inline __m256i load_partial(const void *from, size_t count) {
    uint32_t words[LANES] = {0};
    memcpy(words, from, 4 * count);
    return load(words);
}

static inline __m256 xor_bits(__m256 values, __m256i bits) {
    return _mm256_xor_ps(values, _mm256_castsi256_ps(bits));
}

static inline __m256i coarse_words(row_keys keys, size_t row, column_key column) {
    __m256i words = _mm256_xor_si256(load(keys.low + row), splat(column.mask));
    words = _mm256_mullo_epi32(words, splat(column.multiplier));
    words = _mm256_xor_si256(_mm256_xor_si256(words, load(keys.high + row)),
                             _mm256_srli_epi32(words, 16));
    return _mm256_mullo_epi32(words, splat(WORD_MULTIPLIER));
}

static inline __m256i fine_words(row_keys keys, size_t row, column_key column) {
    __m256i words = coarse_words(keys, row, column);
    return _mm256_xor_si256(words, _mm256_srli_epi32(words, 15));
}

static inline __m256i splat_wide(uint64_t value) {
    return _mm256_set1_epi64x((long long)value);
}

/* AVX2 multiplies only halves. One instruction gives both of the cross products. */
static inline __m256i multiply_wide(__m256i values, uint64_t factor) {
    __m256i crossed = _mm256_mullo_epi32(values, splat_wide(factor << 32 | factor >> 32));
    __m256i high = _mm256_add_epi32(crossed, _mm256_slli_epi64(crossed, 32));
    return _mm256_add_epi32(_mm256_mul_epu32(values, splat_wide(factor)),
                            _mm256_and_si256(high, splat_wide(UINT64_C(0xffffffff) << 32)));
}

static inline __m256i fold_wide(__m256i z, int shift) {
    return _mm256_xor_si256(z, _mm256_srli_epi64(z, shift));
}

static inline __m256i begin_mixing(__m256i z) {
    return multiply_wide(fold_wide(z, 30), FIRST_MIXER);
}

static inline __m256i finish_mixing(__m256i z) {
    return fold_wide(multiply_wide(fold_wide(z, 27), SECOND_MIXER), 31);
}

/* The low or the high halves of eight 64-bit values, in the order 0 1 4 5 2 3 6 7. */
static inline __m256i halves_of(__m256i front, __m256i back, bool high) {
    floats a = _mm256_castsi256_ps(front), b = _mm256_castsi256_ps(back);
    return _mm256_castps_si256(high ? _mm256_shuffle_ps(a, b, 0xdd)
                                    : _mm256_shuffle_ps(a, b, 0x88));
}

static inline __m256i in_order(__m256i halves) {
    return _mm256_permute4x64_epi64(halves, 0xd8);
}

static inline __m256i load_halves(const uint64_t *values, bool high) {
    return in_order(halves_of(load(values), load(values + 4), high));
}

/* Writes key (index >> shift) * stride of the stream for each index. Each multiply has a loop of
 * its own, because one long chain of them would fill the CPU's scheduler. */
static inline void hash_all(uint64_t stream, uint64_t stride, int shift, const uint64_t *indices,
                            size_t count, uint64_t *keys) {
    for (size_t i = 0; i < count; i += LANES / 2) {
        __m256i steps = _mm256_srli_epi64(load(indices + i), shift);
        store(keys + i,
              _mm256_add_epi64(splat_wide(stream), multiply_wide(steps, stride * GOLDEN_RATIO_64)));
    }
    for (size_t i = 0; i < count; i += LANES / 2)
        store(keys + i, begin_mixing(load(keys + i)));
    for (size_t i = 0; i < count; i += LANES / 2)
        store(keys + i, finish_mixing(load(keys + i)));
}

static inline __m256i reduce_words(__m256i words, uint32_t range) {
    __m256i even = _mm256_mul_epu32(words, splat(range));
    __m256i odd = _mm256_mul_epu32(_mm256_shuffle_epi32(words, 0xb1), splat(range));
    return _mm256_blend_epi32(odd, _mm256_shuffle_epi32(even, 0xb1), 0x55);
}

static inline uint32_t sum_of_lanes(__m256i lanes) {
    __m128i sums = _mm_add_epi32(_mm256_castsi256_si128(lanes), _mm256_extracti128_si256(lanes, 1));
    sums = _mm_add_epi32(sums, _mm_srli_si128(sums, 8));
    return (uint32_t)_mm_cvtsi128_si32(_mm_add_epi32(sums, _mm_srli_si128(sums, 4)));
}

static inline uint32_t least_of_lanes(__m256i lanes) {
    __m128i least =
        _mm_min_epu32(_mm256_castsi256_si128(lanes), _mm256_extracti128_si256(lanes, 1));
    least = _mm_min_epu32(least, _mm_srli_si128(least, 8));
    return (uint32_t)_mm_cvtsi128_si32(_mm_min_epu32(least, _mm_srli_si128(least, 4)));
}

/* The low half becomes the sum of the first vector's halves, and the high half that of the
 * second's. */
static inline __m256i add_halves(__m256i low, __m256i high) {
    return _mm256_add_epi32(_mm256_permute2x128_si256(low, high, 0x21),
                            _mm256_blend_epi32(low, high, 0xf0));
}

/* Lane i becomes the sum of the lanes of vector i. */
static inline __m256i sum_each(const __m256i v[LANES]) {
    __m256i low = _mm256_hadd_epi32(_mm256_hadd_epi32(v[0], v[1]), _mm256_hadd_epi32(v[2], v[3]));
    __m256i high = _mm256_hadd_epi32(_mm256_hadd_epi32(v[4], v[5]), _mm256_hadd_epi32(v[6], v[7]));
    return add_halves(low, high);
}

/* A scan of LANES codes at a time. The lanes of `partial(query, code)` add up to its distance,
 * and `sum` adds them up as `sum_each` does. */
ALWAYS_INLINE uint32_t scan_by_lanes(__m256i (*partial)(const uint8_t *, const uint8_t *, size_t,
                                                        size_t),
                                     __m256i (*sum)(const __m256i *), const uint8_t *query,
                                     const uint8_t *codes, size_t count, size_t bytes,
                                     uint32_t *restrict distances) {
    __m256i least = splat(UINT32_MAX);
    size_t each = stream_codes(count, bytes), first = STREAMS * each;
    for (size_t done = 0; done < each; done += LANES) {
        __m256i partials[STREAMS][LANES];
        for (size_t i = 0; i < LANES; i++) {
            UNROLLED for (size_t s = 0; s < STREAMS; s++) partials[s][i] =
                partial(query, codes + (s * each + done + i) * bytes, bytes, STREAM_PREFETCH_BYTES);
        }
        for (size_t s = 0; s < STREAMS; s++) {
            __m256i sums = sum(partials[s]);
            store(distances + s * each + done, sums);
            least = _mm256_min_epu32(least, sums);
        }
    }
    for (; first + LANES <= count; first += LANES) {
        __m256i partials[LANES];
        UNROLLED for (size_t i = 0; i < LANES; i++) partials[i] =
            partial(query, codes + (first + i) * bytes, bytes, PREFETCH_BYTES);
        __m256i sums = sum(partials);
        store(distances + first, sums);
        least = _mm256_min_epu32(least, sums);
    }
    for (; first < count; first++) {
        distances[first] =
            sum_of_lanes(partial(query, codes + first * bytes, bytes, PREFETCH_BYTES));
        least = _mm256_min_epu32(least, splat(distances[first]));
    }
    return least_of_lanes(least);
}

/* The last 32 bytes of a longer code, with all but the final `bytes` cleared. */
static inline __m256i load_last(const uint8_t *end, size_t bytes) {
    __m256i positions = _mm256_setr_epi8(31, 30, 29, 28, 27, 26, 25, 24, 23, 22, 21, 20, 19, 18, 17,
                                         16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
    return _mm256_and_si256(load(end - 32),
                            _mm256_cmpgt_epi8(_mm256_set1_epi8((char)bytes), positions));
}
