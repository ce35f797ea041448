/* Counting the bits of each 32-bit lane over a run of vectors. */
#pragma once

#include "lanes.h"
#include "scalar/popcount.h"

/* How often `tally_bits` results may be added to each other before a byte could overflow. */
enum { TALLY_CAPACITY = 31 };

/* Fetches vector `index` of the bits to count. */
typedef __m256i bit_source(const uint8_t *a, const uint8_t *b, size_t index);

/* Each byte's count times 2^shift, by nibble lookup. The weight costs nothing: it is in the table.
 */
static inline __m256i tally_weighted(__m256i bits, int shift) {
    __m128i counts = _mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);
    __m256i table = _mm256_slli_epi32(_mm256_broadcastsi128_si256(counts), shift);
    __m256i low = _mm256_and_si256(bits, splat(0x0f0f0f0f));
    __m256i high = _mm256_and_si256(_mm256_srli_epi32(bits, 4), splat(0x0f0f0f0f));
    return _mm256_add_epi8(_mm256_shuffle_epi8(table, low), _mm256_shuffle_epi8(table, high));
}

static inline __m256i tally_bits(__m256i bits) {
    return tally_weighted(bits, 0);
}

static inline __m256i sum_bytes(__m256i tally, char weight) {
    return _mm256_madd_epi16(_mm256_maddubs_epi16(tally, _mm256_set1_epi8(weight)),
                             _mm256_set1_epi16(1));
}

/* A full adder on every bit position: adds a and b to *sum and returns the carry. */
static inline __m256i add_bits(__m256i *sum, __m256i a, __m256i b) {
    __m256i either = _mm256_xor_si256(a, b);
    __m256i carry = _mm256_or_si256(_mm256_and_si256(a, b), _mm256_and_si256(either, *sum));
    *sum = _mm256_xor_si256(either, *sum);
    return carry;
}

/* Adds four vectors to the ones and twos, and returns the carry into the fours. */
ALWAYS_INLINE __m256i add_four(bit_source *source, const uint8_t *a, const uint8_t *b, size_t first,
                               __m256i *ones, __m256i *twos) {
    __m256i carry = add_bits(ones, source(a, b, first), source(a, b, first + 1));
    return add_bits(twos, carry, add_bits(ones, source(a, b, first + 2), source(a, b, first + 3)));
}

/* Harley-Seal: adders leave one vector in eight to be counted. At most 8 * TALLY_CAPACITY. */
ALWAYS_INLINE __m256i count_run(bit_source *source, const uint8_t *a, const uint8_t *b,
                                size_t count) {
    __m256i tally = _mm256_setzero_si256(), eights = tally;
    size_t i = 0;
    if (count >= 7) {
        /* Seven vectors fill the three counters without a carry. */
        __m256i ones = source(a, b, 0);
        __m256i twos = add_bits(&ones, source(a, b, 1), source(a, b, 2));
        __m256i fours = add_four(source, a, b, 3, &ones, &twos);
        for (i = 7; i + 8 <= count; i += 8) {
            __m256i first = add_four(source, a, b, i, &ones, &twos);
            __m256i second = add_four(source, a, b, i + 4, &ones, &twos);
            eights = _mm256_add_epi8(eights, tally_bits(add_bits(&fours, first, second)));
        }
        tally = _mm256_add_epi8(tally_weighted(twos, 1), tally_weighted(fours, 2));
        tally = _mm256_add_epi8(tally, tally_bits(ones));
    }
    for (; i < count; i++)
        tally = _mm256_add_epi8(tally, tally_bits(source(a, b, i)));
    return count < 15 ? sum_bytes(tally, 1)
                      : _mm256_add_epi32(sum_bytes(tally, 1), sum_bytes(eights, 8));
}

static inline __m256i differing_bits(const uint8_t *a, const uint8_t *b, size_t index) {
    prefetch_ahead(b + 32 * index);
    return _mm256_xor_si256(load(a + 32 * index), load(b + 32 * index));
}

/* Below this length POPCNT is the faster way. */
enum { SHORTEST_RUN_BYTES = 256 };

static inline uint64_t hamming_by_runs(const uint8_t *a, const uint8_t *b, size_t bytes) {
    uint64_t count = 0;
    while (bytes >= SHORTEST_RUN_BYTES) {
        size_t vectors = min_size(bytes / 32, 8 * TALLY_CAPACITY - 1);
        count += sum_of_lanes(count_run(differing_bits, a, b, vectors));
        a += 32 * vectors, b += 32 * vectors, bytes -= 32 * vectors;
    }
    return count + hamming_by_words(a, b, bytes);
}
