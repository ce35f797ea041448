/* Counting the bits of each 32-bit lane over a run of vectors. */
#include "generic/hamming.h"
#include "lanes.h"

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

typedef __m256i bits;

#include "generic/hamming_harley_seal.h"

static inline __m256i differing_bits(const uint8_t *a, const uint8_t *b, size_t index) {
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

static uint64_t distance(const uint8_t *a, const uint8_t *b, size_t bytes) {
    return hamming_by_runs(a, b, bytes);
}

/* Each 64-bit lane's count. The tables lie on either side of 4, so their difference adds the
 * counts. */
static inline __m256i count_lanes(__m256i bits) {
    __m256i counts = _mm256_broadcastsi128_si256(
                _mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4)),
            four = splat(0x04040404);
    return _mm256_sad_epu8(
        _mm256_shuffle_epi8(_mm256_add_epi8(four, counts), bits & splat(0x0f0f0f0f)),
        _mm256_shuffle_epi8(_mm256_sub_epi8(four, counts),
                            _mm256_srli_epi32(bits, 4) & splat(0x0f0f0f0f)));
}

/* In each half, lane i becomes the sum of vector i's two counts there. */
static inline __m256i add_count_pairs(const __m256i counts[4]) {
    __m256i packed = _mm256_packus_epi32(_mm256_packus_epi32(counts[0], counts[1]),
                                         _mm256_packus_epi32(counts[2], counts[3]));
    return _mm256_madd_epi16(packed, splat(0x00010001));
}

/* `sum_each` in half the steps, for counts that fit 15 bits. */
static inline __m256i sum_each_count(const __m256i counts[LANES]) {
    return add_halves(add_count_pairs(counts), add_count_pairs(counts + 4));
}

/* For codes of 32 bytes or more. */
ALWAYS_INLINE __m256i partial_distance(const uint8_t *query, const uint8_t *code, size_t bytes,
                                       size_t ahead) {
    __m256i counts = _mm256_setzero_si256();
    for (size_t i = 0; i < bytes / 32; i++) {
        prefetch_at(code + 32 * i, ahead);
        counts = _mm256_add_epi64(counts, count_lanes(differing_bits(query, code, i)));
    }
    if (bytes % 32)
        counts = _mm256_add_epi64(counts, count_lanes(load_last(query + bytes, bytes % 32) ^
                                                      load_last(code + bytes, bytes % 32)));
    return counts;
}

/* The distances of eight codes of 8 or 16 bytes, against a repeated query. */
ALWAYS_INLINE __m256i short_distances(__m256i queries, const uint8_t *codes, size_t bytes) {
    __m256i counts[4];
    UNROLLED for (size_t i = 0; i < bytes / 4; i++) counts[i] =
        count_lanes(queries ^ load(codes + 32 * i));
    if (bytes == 8)
        return in_order(halves_of(counts[0], counts[1], false));
    return _mm256_permutevar8x32_epi32(add_count_pairs(counts),
                                       _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
}

ALWAYS_INLINE uint32_t scan_short_streams(const uint8_t *query, const uint8_t *codes, size_t count,
                                          size_t bytes, size_t each, uint32_t *distances) {
    __m256i least = splat(UINT32_MAX),
            queries = bytes == 8
                          ? splat_wide(load_u64(query))
                          : _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)query));
    size_t done = 0;
    for (; done + LANES <= count; done += LANES) {
        size_t first = next_streamed(done, LANES, each);
        UNROLLED for (size_t line = 0; line < LANES * bytes; line += 64) prefetch_at(
            codes + first * bytes + line, each ? STREAM_PREFETCH_BYTES : PREFETCH_BYTES);
        __m256i sums = short_distances(queries, codes + first * bytes, bytes);
        store(distances + first, sums);
        least = _mm256_min_epu32(least, sums);
    }
    return scan_singly(hamming_by_words, query, codes, done, count, bytes, distances,
                       least_of_lanes(least));
}

/* Without streams, the loop is a few percent shorter. */
ALWAYS_INLINE uint32_t scan_short(const uint8_t *query, const uint8_t *codes, size_t count,
                                  size_t bytes, uint32_t *distances) {
    size_t each = stream_codes(count, bytes);
    return each ? scan_short_streams(query, codes, count, bytes, each, distances)
                : scan_short_streams(query, codes, count, bytes, 0, distances);
}

/* A vector that ends with the code. The query is placed likewise. */
ALWAYS_INLINE __m256i masked_distance(const uint8_t *placed_query, const uint8_t *code,
                                      size_t bytes, size_t ahead) {
    prefetch_at(code, ahead);
    return count_lanes(load(placed_query) ^ load_last(code + bytes, bytes));
}

/* For other codes below 32 bytes. The first few have too little before them. */
static uint32_t scan_masked(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                            uint32_t *distances) {
    uint8_t placed[32] = {0};
    memcpy(placed + 32 - bytes, query, bytes);
    size_t first = min_size(31 / bytes, count);
    uint32_t least = scan_by_lanes(masked_distance, sum_each_count, placed, codes + first * bytes,
                                   count - first, bytes, distances + first);
    return scan_singly(hamming_by_words, query, codes, 0, first, bytes, distances, least);
}

static uint32_t scan(const uint8_t *query, const uint8_t *codes, size_t count, size_t bytes,
                     uint32_t *distances) {
    enum { LONGEST_BY_LANES = 992 }; /* beyond this, the adders are quicker */
    if (bytes > LONGEST_BY_LANES)
        return scan_singly(hamming_by_runs, query, codes, 0, count, bytes, distances, UINT32_MAX);
    switch (bytes) {
    case 8:
        return scan_short(query, codes, count, 8, distances);
    case 16:
        return scan_short(query, codes, count, 16, distances);
    case 32:
        return scan_by_lanes(partial_distance, sum_each_count, query, codes, count, 32, distances);
    case 64:
        return scan_by_lanes(partial_distance, sum_each_count, query, codes, count, 64, distances);
    case 128:
        return scan_by_lanes(partial_distance, sum_each_count, query, codes, count, 128, distances);
    default:
        return bytes < 32 ? scan_masked(query, codes, count, bytes, distances)
                          : scan_by_lanes(partial_distance, sum_each_count, query, codes, count,
                                          bytes, distances);
    }
}

static inline __m256i differing_words(const uint8_t *query, const uint8_t *half, size_t word) {
    return _mm256_xor_si256(splat(load_u32(query + 4 * word)), load(half + 4 * CODE_LANES * word));
}

/* With one code in each lane, nothing is summed across lanes. */
ALWAYS_INLINE uint32_t scan_groups(const uint8_t *query, const uint8_t *codes, size_t count,
                                   size_t words, uint32_t *restrict distances) {
    __m256i least = splat(UINT32_MAX);
    for (size_t first = 0; first < count; first += LANES) {
        size_t lane = first % CODE_LANES;
        const uint8_t *half = codes + 4 * (words * (first - lane) + lane);
        __m256i sums = count_run(differing_words, query, half, words);
        store(distances + first, sums);
        least = _mm256_min_epu32(least, sums);
    }
    return least_of_lanes(least);
}

static uint32_t scan_transposed(const uint8_t *query, const uint8_t *codes, size_t count,
                                size_t bytes, uint32_t *distances) {
    switch (bytes) {
    case 8:
        return scan_groups(query, codes, count, 2, distances);
    case 16:
        return scan_groups(query, codes, count, 4, distances);
    case 32:
        return scan_groups(query, codes, count, 8, distances);
    default:
        return scan_groups(query, codes, count, bytes / 4, distances);
    }
}

void INSTALL(hamming)(hamming_kernels *kernels) {
    kernels->distance = distance;
    kernels->scan = scan;
    kernels->scan_transposed = scan_transposed;
}
