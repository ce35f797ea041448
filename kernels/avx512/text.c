/* Compares find the edges of words. Those of up to 8 bytes, which are most, are hashed in lanes. */
#include "base/hash.h"
#include "lanes.h"

enum { BLOCK = 64, SHORT_WORD = 3, LONGEST_IN_LANES = 8 };

static inline __m512i lane_numbers(void) {
    return _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
}

static inline uint64_t bytes_equal(const uint8_t *text, size_t left, size_t shift, uint8_t wanted) {
    __m512i bytes =
        _mm512_maskz_loadu_epi8(first_bytes(left - min_size(left, shift)), text + shift);
    return _mm512_cmpeq_epi8_mask(bytes, _mm512_set1_epi8((char)wanted));
}

/* What lies beyond the text is space. `carried` has the rest of a wide one from block to block. */
static inline uint64_t find_spaces(const uint8_t *text, size_t left, uint64_t *carried) {
    __m512i bytes = _mm512_maskz_loadu_epi8(first_bytes(left), text);
    __m512i from_tab = _mm512_sub_epi8(bytes, _mm512_set1_epi8('\t'));
    uint64_t spaces = *carried | ~first_bytes(left) | bytes_equal(text, left, 0, ' ') |
                      _mm512_cmple_epu8_mask(from_tab, _mm512_set1_epi8('\r' - '\t'));
    *carried = 0;
    if (!_mm512_movepi8_mask(bytes))
        return spaces;
    uint64_t triples = bytes_equal(text, left, 0, 0xe3) & bytes_equal(text, left, 1, 0x80) &
                       bytes_equal(text, left, 2, 0x80);
    uint64_t wide = triples | (bytes_equal(text, left, 0, 0xc2) & bytes_equal(text, left, 1, 0xa0));
    *carried = wide >> 63 | triples >> 62;
    return spaces | wide | wide << 1 | triples << 2;
}

static inline size_t keep_marked(__m512i values, __mmask16 marks, uint32_t *to) {
    _mm512_storeu_si512(to, _mm512_maskz_compress_epi32(marks, values));
    return (size_t)__builtin_popcount(marks);
}

/* Starts and ends in turn. */
static size_t find_edges(const uint8_t *text, size_t length, uint32_t *edges) {
    __m512i places = lane_numbers();
    size_t count = 0;
    for (uint64_t first = 0, before = 1, carried = 0; first <= length; first += BLOCK) {
        uint64_t spaces = find_spaces(text + first, length - first, &carried);
        uint64_t changes = spaces ^ (spaces << 1 | before);
        before = spaces >> 63;
        UNROLLED for (size_t i = 0; i < BLOCK; i += LANES) {
            count += keep_marked(places, (__mmask16)(changes >> i), edges + count);
            places = _mm512_add_epi32(places, splat(LANES));
        }
    }
    return count;
}

static inline __m512i either(__mmask8 is_short, uint64_t for_short, uint64_t otherwise) {
    return _mm512_mask_blend_epi64(is_short, _mm512_set1_epi64((long long)otherwise),
                                   _mm512_set1_epi64((long long)for_short));
}

/* XXH3 has one way for 1 to 3 bytes, and one for 4 to 8. They differ in little but constants. */
static inline __m512i finish(__m512i keys, __m512i lengths, __mmask8 is_short) {
    const uint8_t *secret = XXH3_kSecret;
    const uint64_t multiplier = UINT64_C(0x9fb21c651e98df25);
    keys ^= either(is_short, load_u32(secret) ^ load_u32(secret + 4),
                   load_u64(secret + 8) ^ load_u64(secret + 16));
    keys = _mm512_mask_blend_epi64(
        is_short, keys ^ _mm512_rol_epi64(keys, 49) ^ _mm512_rol_epi64(keys, 24), keys);
    keys = _mm512_mullo_epi64(keys, either(is_short, XXH_PRIME64_2, multiplier));
    keys ^= _mm512_add_epi64(_mm512_srlv_epi64(keys, either(is_short, 29, 35)), lengths);
    keys = _mm512_mullo_epi64(keys, either(is_short, XXH_PRIME64_3, multiplier));
    return keys ^ _mm512_srlv_epi64(keys, either(is_short, 32, 28));
}

/* Its last, its length, its first and its middle byte. */
static inline __m512i short_keys(__m512i fronts, __m512i lengths) {
    __m512i last =
        _mm512_srlv_epi32(fronts, _mm512_slli_epi32(_mm512_sub_epi32(lengths, splat(1)), 3));
    __m512i middle = _mm512_srlv_epi32(fronts, _mm512_slli_epi32(lengths & splat(2), 2));
    return (last & splat(0xff)) | _mm512_slli_epi32(lengths, 8) |
           _mm512_slli_epi32(fronts & splat(0xff), 16) | _mm512_slli_epi32(middle, 24);
}

/* Returns the words that it has left out: the long ones, and any too near the end to load. */
static inline __mmask16 hash_lanes(const uint8_t *text, size_t length, const uint32_t *edges,
                                   __mmask16 present, uint64_t *hashes) {
    __m512i even = _mm512_add_epi32(lane_numbers(), lane_numbers()), zero = _mm512_setzero_si512();
    __m512i front = _mm512_loadu_si512(edges), back = _mm512_loadu_si512(edges + LANES);
    __m512i starts = _mm512_permutex2var_epi32(front, even, back);
    __m512i ends = _mm512_permutex2var_epi32(front, even | splat(1), back);
    __m512i lengths = _mm512_sub_epi32(ends, starts);
    __mmask16 is_short = _mm512_cmple_epu32_mask(lengths, splat(SHORT_WORD));
    __mmask16 taken =
        present & _mm512_cmple_epu32_mask(lengths, splat(LONGEST_IN_LANES)) &
        _mm512_cmple_epu32_mask(_mm512_add_epi32(starts, splat(4)), splat((uint32_t)length));
    __mmask16 is_longer = taken & (__mmask16)~is_short;
    __m512i fronts = _mm512_mask_i32gather_epi32(zero, taken, starts, text, 1);
    __m512i low = _mm512_mask_i32gather_epi32(short_keys(fronts, lengths), is_longer,
                                              _mm512_sub_epi32(ends, splat(4)), text, 1);
    UNROLLED for (size_t half = 0; half < 2; half++) {
        __m512i found = finish(zip(low, _mm512_maskz_mov_epi32(is_longer, fronts), half),
                               zip(_mm512_maskz_mov_epi32(is_longer, lengths), zero, half),
                               (__mmask8)(is_short >> 8 * half));
        _mm512_mask_storeu_epi64(hashes + 8 * half, (__mmask8)(taken >> 8 * half), found);
    }
    return present & (__mmask16)~taken;
}

__attribute__((flatten)) static size_t hash_words(const uint8_t *text, size_t length,
                                                  uint64_t *hashes) {
    _Alignas(64) uint32_t edges[WORD_PIECE_BYTES + 2 * LANES], others[WORD_PIECE_BYTES / 2 + LANES];
    size_t words = find_edges(text, length, edges) / 2, count = 0;
    for (size_t first = 0; first < words; first += LANES) {
        __mmask16 left =
            hash_lanes(text, length, edges + 2 * first, first_lanes(words - first), hashes + first);
        count += keep_marked(_mm512_add_epi32(lane_numbers(), splat((uint32_t)first)), left,
                             others + count);
    }
    for (size_t i = 0; i < count; i++) {
        const uint32_t *word = edges + 2 * (size_t)others[i];
        hashes[others[i]] = XXH3_64bits(text + word[0], word[1] - word[0]);
    }
    return words;
}

void INSTALL(text)(text_kernels *kernels) {
    kernels->hash_words = hash_words;
}
