/* Counting the bits of each 32-bit lane over a run of vectors. This file is built twice: with
 * VPOPCNTDQ, and without it for Skylake and Cascade Lake. */
#include "lanes.h"

/* How often `tally_bits` results may be added to each other before a byte could overflow. */
enum { TALLY_CAPACITY = 31 };

/* Fetches vector `index` of the bits to count. */
typedef __m512i bit_source(const uint8_t *a, const uint8_t *b, size_t index);

#ifdef __AVX512VPOPCNTDQ__

static inline __m512i tally_bits(__m512i bits) {
    return _mm512_popcnt_epi32(bits);
}

static inline __m512i tally_lanes(__m512i tally) {
    return tally;
}

ALWAYS_INLINE __m512i count_run(bit_source *source, const uint8_t *a, const uint8_t *b,
                                size_t count) {
    __m512i tally = _mm512_setzero_si512();
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        tally = _mm512_add_epi32(tally, tally_bits(source(a, b, i)));
    return tally;
}

#else

/* Each byte's count times 2^shift, by nibble lookup. The weight costs nothing: it is in the table.
 */
static inline __m512i tally_weighted(__m512i bits, unsigned shift) {
    __m128i counts = _mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);
    __m512i table = _mm512_slli_epi32(_mm512_broadcast_i32x4(counts), shift);
    __m512i low = _mm512_and_si512(bits, splat(0x0f0f0f0f));
    __m512i high = _mm512_and_si512(_mm512_srli_epi32(bits, 4), splat(0x0f0f0f0f));
    return _mm512_add_epi8(_mm512_shuffle_epi8(table, low), _mm512_shuffle_epi8(table, high));
}

static inline __m512i tally_bits(__m512i bits) {
    return tally_weighted(bits, 0);
}

static inline __m512i sum_bytes(__m512i tally, char weight) {
    return _mm512_madd_epi16(_mm512_maddubs_epi16(tally, _mm512_set1_epi8(weight)),
                             _mm512_set1_epi16(1));
}

static inline __m512i tally_lanes(__m512i tally) {
    return sum_bytes(tally, 1);
}

/* A full adder on every bit position: adds a and b to *sum and returns the carry. */
static inline __m512i add_bits(__m512i *sum, __m512i a, __m512i b) {
    __m512i carry = _mm512_ternarylogic_epi32(*sum, a, b, MAJORITY);
    *sum = _mm512_ternarylogic_epi32(*sum, a, b, XOR_ALL);
    return carry;
}

typedef __m512i bits;

#include "generic/hamming_harley_seal.h"

#endif

static inline __m512i differing_bits(const uint8_t *a, const uint8_t *b, size_t index) {
    return _mm512_xor_si512(_mm512_loadu_si512(a + 64 * index), _mm512_loadu_si512(b + 64 * index));
}

/* The same for fewer than 64 bytes. */
static inline __m512i differing_tail(const uint8_t *a, const uint8_t *b, size_t bytes) {
    return _mm512_xor_si512(_mm512_maskz_loadu_epi8(first_bytes(bytes), a),
                            _mm512_maskz_loadu_epi8(first_bytes(bytes), b));
}

static inline uint64_t hamming_by_runs(const uint8_t *a, const uint8_t *b, size_t bytes) {
    uint64_t count = 0;
    while (bytes >= 64) {
        size_t vectors = min_size(bytes / 64, 8 * TALLY_CAPACITY - 1);
        count += (uint32_t)_mm512_reduce_add_epi32(count_run(differing_bits, a, b, vectors));
        a += 64 * vectors, b += 64 * vectors, bytes -= 64 * vectors;
    }
    if (bytes)
        count +=
            (uint32_t)_mm512_reduce_add_epi32(tally_lanes(tally_bits(differing_tail(a, b, bytes))));
    return count;
}

static uint64_t distance(const uint8_t *a, const uint8_t *b, size_t bytes) {
    return hamming_by_runs(a, b, bytes);
}

ALWAYS_INLINE __m512i partial_distance(const uint8_t *query, const uint8_t *code, size_t bytes,
                                       size_t ahead) {
    __m512i tally = _mm512_setzero_si512();
    size_t whole = bytes / 64;
    for (size_t i = 0; i < whole; i++) {
        prefetch_at(code + 64 * i, ahead);
        tally = _mm512_add_epi32(tally, tally_bits(differing_bits(query, code, i)));
    }
    if (bytes % 64) {
        prefetch_at(code + 64 * whole, ahead);
        __m512i tail = differing_tail(query + 64 * whole, code + 64 * whole, bytes % 64);
        tally = _mm512_add_epi32(tally, tally_bits(tail));
    }
    return tally_lanes(tally);
}

/* The distances of LANES short codes in each of so many streams. They take turns line by line,
 * because memory is slower when it is asked in bursts. It returns the new `least`. */
ALWAYS_INLINE __m512i scan_side_by_side(__m512i queries, const uint8_t *codes, size_t words,
                                        size_t streams, size_t each, uint32_t *distances,
                                        __m512i least) {
    __m512i partials[STREAMS][LANES];
    UNROLLED for (size_t i = 0; i < words; i++) {
        UNROLLED for (size_t s = 0; s < streams; s++) {
            const uint8_t *from = codes + 4 * words * s * each + 64 * i;
            prefetch_at(from, streams > 1 ? STREAM_PREFETCH_BYTES : PREFETCH_BYTES);
            partials[s][i] =
                tally_lanes(tally_bits(_mm512_xor_si512(queries, _mm512_loadu_si512(from))));
        }
    }
    UNROLLED for (size_t s = 0; s < streams; s++) {
        __m512i sums = sum_runs(partials[s], words);
        _mm512_storeu_si512(distances + s * each, sums);
        least = _mm512_min_epu32(least, sums);
    }
    return least;
}

/* Codes of 1, 2, 4 or 8 words: several share a vector, against a repeated query. */
ALWAYS_INLINE uint32_t scan_short(const uint8_t *query, const uint8_t *codes, size_t count,
                                  size_t words, uint32_t *distances) {
    uint32_t repeated[LANES];
    for (size_t lane = 0; lane < LANES; lane++)
        repeated[lane] = load_u32(query + 4 * (lane % words));
    __m512i least = splat(UINT32_MAX), queries = _mm512_loadu_si512(repeated);
    size_t bytes = 4 * words, each = stream_codes(count, bytes), first = 0;
    for (; first < each; first += LANES)
        least = scan_side_by_side(queries, codes + first * bytes, words, STREAMS, each,
                                  distances + first, least);
    for (first = STREAMS * each; first + LANES <= count; first += LANES)
        least = scan_side_by_side(queries, codes + first * bytes, words, 1, 0, distances + first,
                                  least);
    return scan_singly(hamming_by_runs, query, codes, first, count, bytes, distances,
                       _mm512_reduce_min_epu32(least));
}

static uint32_t scan(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                     uint32_t *distances) {
    if (bytes > 64 * TALLY_CAPACITY)
        return scan_singly(hamming_by_runs, query, codes, 0, count, bytes, distances, UINT32_MAX);
    switch (bytes) {
    case 4:
        return scan_short(query, codes, count, 1, distances);
    case 8:
        return scan_short(query, codes, count, 2, distances);
    case 16:
        return scan_short(query, codes, count, 4, distances);
    case 32:
        return scan_short(query, codes, count, 8, distances);
    case 64:
        return scan_by_lanes(partial_distance, query, codes, count, 64, distances);
    case 128:
        return scan_by_lanes(partial_distance, query, codes, count, 128, distances);
    default:
        return scan_by_lanes(partial_distance, query, codes, count, bytes, distances);
    }
}

static inline __m512i differing_words(const uint8_t *query, const uint8_t *group, size_t word) {
    return _mm512_xor_si512(splat(load_u32(query + 4 * word)),
                            _mm512_loadu_si512(group + 64 * word));
}

/* With one code in each lane, nothing is summed across lanes. */
ALWAYS_INLINE uint32_t scan_groups(const uint8_t *query, const uint8_t *codes, size_t count,
                                   size_t words, uint32_t *restrict distances) {
    __m512i least = splat(UINT32_MAX);
    for (size_t first = 0; first < count; first += LANES) {
        __m512i sums = count_run(differing_words, query, codes + 4 * words * first, words);
        _mm512_storeu_si512(distances + first, sums);
        least = _mm512_min_epu32(least, sums);
    }
    return _mm512_reduce_min_epu32(least);
}

static uint32_t scan_transposed(const uint8_t *query, const uint8_t *codes, size_t count,
                                size_t bytes, uint32_t *distances) {
    switch (bytes) {
    case 32:
        return scan_groups(query, codes, count, 8, distances);
    case 128:
        return scan_groups(query, codes, count, 32, distances);
    default:
        return scan_groups(query, codes, count, bytes / 4, distances);
    }
}

void INSTALL(hamming)(hamming_kernels *kernels) {
    kernels->distance = distance;
    kernels->scan = scan;
    kernels->scan_transposed = scan_transposed;
}
