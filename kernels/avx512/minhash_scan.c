#include "lanes.h"

/* Four codes share each load of the query, and their counts do not wait for each other. */
enum { HELD = STREAMS };

static inline __m512i count_unequal(__m512i counts, const uint8_t *a, const uint8_t *b,
                                    __mmask16 present) {
    __mmask16 unequal = _mm512_cmpneq_epi32_mask(_mm512_maskz_loadu_epi32(present, a),
                                                 _mm512_maskz_loadu_epi32(present, b));
    return _mm512_mask_add_epi32(counts, unequal, counts, splat(1));
}

/* The codes lie `apart` bytes from each other. Neighbours are read side by side too, but memory is
 * quickest when it is asked for them in order. */
ALWAYS_INLINE void count_codes(const uint8_t *query, const uint8_t *codes, size_t count,
                               size_t bytes, size_t apart, bool streams, __m512i *counts) {
    size_t at = 0;
    UNROLLED for (size_t i = 0; i < count; i++) counts[i] = _mm512_setzero_si512();
    for (; at + 64 <= bytes; at += 64) {
        UNROLLED for (size_t i = 0; i < count; i++) {
            if (streams)
                prefetch_in_stream(codes + i * apart + at);
            else
                prefetch_ahead(codes + count * at + 64 * i);
            counts[i] = count_unequal(counts[i], query + at, codes + i * apart + at, 0xffff);
        }
    }
    if (at == bytes)
        return;
    __mmask16 present = first_lanes((bytes - at) / 4);
    UNROLLED for (size_t i = 0; i < count; i++) {
        prefetch_at(codes + i * apart + at, streams ? STREAM_PREFETCH_BYTES : PREFETCH_BYTES);
        counts[i] = count_unequal(counts[i], query + at, codes + i * apart + at, present);
    }
}

static inline uint64_t mismatches(const uint8_t *a, const uint8_t *b, size_t bytes) {
    __m512i counts;
    count_codes(a, b, 1, bytes, bytes, false, &counts);
    return (uint32_t)_mm512_reduce_add_epi32(counts);
}

/* Lane HELD * i + j has the code at `step` * i + `apart` * j. */
ALWAYS_INLINE __m512i sixteen_distances(const uint8_t *query, const uint8_t *codes, size_t bytes,
                                        size_t step, size_t apart, bool streams) {
    __m512i quarters[LANES], counts[LANES];
    for (size_t i = 0; i < LANES / HELD; i++) {
        count_codes(query, codes + i * step, HELD, bytes, apart, streams, counts);
        quarters[i] = sum_runs(counts, HELD);
    }
    return sum_runs(quarters, LANES / HELD);
}

static uint32_t scan(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                     uint32_t *distances) {
    const __m512i by_stream =
        _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
    __m512i least = splat(UINT32_MAX);
    size_t each = stream_codes(count, bytes), first = STREAMS * each;
    for (size_t done = 0; done < each; done += STREAM_LANES) {
        __m512i sums =
            sixteen_distances(query, codes + done * bytes, bytes, bytes, each * bytes, true);
        store_in_streams(distances + done, each, _mm512_permutexvar_epi32(by_stream, sums));
        least = _mm512_min_epu32(least, sums);
    }
    for (; first + LANES <= count; first += LANES) {
        __m512i sums =
            sixteen_distances(query, codes + first * bytes, bytes, HELD * bytes, bytes, false);
        _mm512_storeu_si512(distances + first, sums);
        least = _mm512_min_epu32(least, sums);
    }
    return scan_singly(mismatches, query, codes, first, count, bytes, distances,
                       _mm512_reduce_min_epu32(least));
}

/* Sixteen codes share each load of the query. */
static uint32_t scan_narrow(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                            uint32_t *restrict distances) {
    const __m512i ones = splat(0x00010001);
    __m512i least = splat(UINT32_MAX);
    for (size_t first = 0; first < count; first += LANES, codes += LANES * bytes) {
        __m512i unequal[LANES];
        UNROLLED for (size_t i = 0; i < LANES; i++) unequal[i] = _mm512_setzero_si512();
        for (size_t at = 0; at < bytes; at += 64) {
            __m512i asked = _mm512_loadu_si512(query + at);
            const uint8_t *line = codes + at;
            UNROLLED for (size_t i = 0; i < LANES; i++, line = next_code(line, bytes)) unequal[i] =
                _mm512_mask_add_epi16(unequal[i],
                                      _mm512_cmpneq_epi16_mask(asked, _mm512_loadu_si512(line)),
                                      unequal[i], ones);
        }
        __m512i sums = _mm512_madd_epi16(sum_runs(unequal, LANES), ones);
        _mm512_storeu_si512(distances + first, sums);
        least = _mm512_min_epu32(least, sums);
    }
    return _mm512_reduce_min_epu32(least);
}

typedef uint32_t word_vector __attribute__((vector_size(64)));

static inline uint32_t odd_lanes(const word_vector words[32 / LANES]) {
    uint32_t bits = 0;
    UNROLLED for (size_t v = 0; v < 32 / LANES; v++) bits |=
        (uint32_t)_mm512_test_epi32_mask((__m512i)words[v], splat(1)) << v * LANES;
    return bits;
}

#include "generic/minhash_scan.h"

void INSTALL(minhash_scan)(minhash_scan_kernels *kernels) {
    kernels->scan = scan;
    kernels->scan_narrow = scan_narrow;
    kernels->filter = filter;
}
