/* Compares find the edges of words. Those of up to 8 bytes, which are most, are hashed in lanes. */
#include "lanes.h"

static inline uint64_t join_marks(__m256i front, __m256i back) {
    return (uint32_t)_mm256_movemask_epi8(front) | (uint64_t)_mm256_movemask_epi8(back) << 32;
}

static inline uint64_t mark_equal(const uint8_t *text, uint8_t byte) {
    __m256i wanted = _mm256_set1_epi8((char)byte);
    return join_marks(_mm256_cmpeq_epi8(load(text), wanted),
                      _mm256_cmpeq_epi8(load(text + 32), wanted));
}

/* No two kinds of space share their low four bits. */
static inline __m256i are_spaces(__m256i bytes) {
    __m128i spaces = _mm_setr_epi8(' ', 0, 0, 0, 0, 0, 0, 0, 0, '\t', '\n', '\v', '\f', '\r', 0, 0);
    return _mm256_cmpeq_epi8(_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(spaces), bytes),
                             bytes);
}

static inline uint64_t mark_ascii_spaces(const uint8_t *text) {
    return join_marks(are_spaces(load(text)), are_spaces(load(text + 32)));
}

static inline bool is_ascii(const uint8_t *text) {
    return !_mm256_movemask_epi8(load(text) | load(text + 32));
}

static inline __m256i lengths_of(const uint16_t *edges) {
    return _mm256_madd_epi16(load(edges), splat(0x0001ffff));
}

static inline uint8_t mark_lengths(const uint16_t *edges, uint16_t least, uint16_t most) {
    __m256i lengths = lengths_of(edges);
    return (uint8_t)_mm256_movemask_ps((floats)(_mm256_cmpgt_epi32(lengths, splat(least - 1u)) &
                                                _mm256_cmpgt_epi32(splat(most + 1u), lengths)));
}

static inline void store_places(const uint64_t *places, uint16_t first, uint16_t *to) {
    __m128i widened = _mm_cvtepu8_epi16(_mm_loadl_epi64((const void *)places));
    _mm_storeu_si128((void *)to, _mm_add_epi16(widened, _mm_set1_epi16((short)first)));
}

#include "generic/words.h"

static inline __m256i either(__m256i is_short, uint64_t for_short, uint64_t otherwise) {
    return splat_wide(otherwise) ^ (is_short & splat_wide(for_short ^ otherwise));
}

/* As multiply_wide does, but with a choice of two factors. */
static inline __m256i multiply_by_either(__m256i values, __m256i is_short, uint64_t for_short,
                                         uint64_t otherwise) {
    __m256i factors = either(is_short, for_short, otherwise);
    __m256i crossed = _mm256_mullo_epi32(values, _mm256_shuffle_epi32(factors, 0xb1));
    __m256i high = _mm256_add_epi32(crossed, _mm256_shuffle_epi32(crossed, 0xb1));
    return _mm256_add_epi32(_mm256_mul_epu32(values, factors), _mm256_slli_epi64(high, 32));
}

static inline __m256i rotate_wide(__m256i values, int bits) {
    return _mm256_slli_epi64(values, bits) ^ _mm256_srli_epi64(values, 64 - bits);
}

/* Gathers are slower than this on most CPUs that have only AVX2. */
static inline __m256i load_fronts(const uint8_t *text, const uint16_t *edges) {
    __m256i words[4];
    UNROLLED for (size_t i = 0; i < 4; i++) words[i] = splat_wide(load_u64(text + edges[2 * i]));
    return _mm256_blend_epi32(_mm256_blend_epi32(words[0], words[1], 0xcc),
                              _mm256_blend_epi32(words[2], words[3], 0xcc), 0xf0);
}

/* XXH3 has one way for 1 to 3 bytes, and one for 4 to 8. They differ in little but constants. The
 * first starts from a word's last byte, its length, its first and its middle byte. The second
 * starts from its last four and its first four bytes. */
static inline __m256i begin_hashes(const uint8_t *text, const uint16_t *edges, __m256i lengths,
                                   __m256i is_short) {
    const uint8_t *secret = XXH3_kSecret;
    const __m256i low_bytes_by_length =
        _mm256_setr_epi32(0x07060504, 0x00008000, 0x01008001, 0x01008002, 0x03020100, 0x04030201,
                          0x05040302, 0x06050403);
    __m256i picks =
        _mm256_blend_epi32(_mm256_permutevar8x32_epi32(low_bytes_by_length, lengths),
                           either(is_short, 0x80808080ull << 32, 0x03020100ull << 32), 0xaa);
    picks |= _mm256_setr_epi64x(0, 0x0808080808080808, 0, 0x0808080808080808);
    __m256i keys = _mm256_shuffle_epi8(load_fronts(text, edges), picks) ^
                   either(is_short, load_u32(secret) ^ load_u32(secret + 4),
                          load_u64(secret + 8) ^ load_u64(secret + 16));
    return keys ^ _mm256_blendv_epi8(rotate_wide(keys, 49) ^ rotate_wide(keys, 24),
                                     _mm256_slli_epi64(lengths, 8), is_short);
}

static inline __m256i finish_hashes(__m256i keys, __m256i lengths, __m256i is_short) {
    const uint64_t multiplier = UINT64_C(0x9fb21c651e98df25);
    keys = multiply_by_either(keys, is_short, XXH_PRIME64_2, multiplier);
    keys ^= _mm256_add_epi64(_mm256_srlv_epi64(keys, either(is_short, 29, 35)),
                             _mm256_andnot_si256(is_short, lengths));
    keys = multiply_by_either(keys, is_short, XXH_PRIME64_3, multiplier);
    return keys ^ _mm256_srlv_epi64(keys, either(is_short, 32, 28));
}

static inline __m256i wide_lengths(const uint16_t *edges) {
    return _mm256_madd_epi16(_mm256_cvtepu32_epi64(_mm_loadu_si128((const void *)edges)),
                             splat(0x0001ffff));
}

static inline __m256i are_short(__m256i lengths) {
    return _mm256_cmpgt_epi64(splat_wide(4), lengths);
}

/* A longer word gets a wrong hash. The two loops keep the chains short for the CPU's scheduler. */
static void hash_in_lanes(const word_list *words, uint64_t *restrict hashes) {
    _Alignas(32) uint64_t keys[WORD_PIECE_BYTES / 2];
    size_t count = words->count;
    for (size_t i = 0; i < count; i += 4) {
        __m256i lengths = wide_lengths(words->edges + 2 * i);
        store(keys + i,
              begin_hashes(words->text, words->edges + 2 * i, lengths, are_short(lengths)));
    }
    for (size_t i = 0; i < count; i += 4) {
        __m256i lengths = wide_lengths(words->edges + 2 * i);
        store(keys + i, finish_hashes(load(keys + i), lengths, are_short(lengths)));
    }
    memcpy(hashes, keys, count * sizeof *hashes);
}

__attribute__((flatten)) static size_t hash_words(const uint8_t *text, size_t length,
                                                  uint64_t *hashes) {
    word_list words;
    find_words(text, length, &words);
    hash_in_lanes(&words, hashes);
    hash_by_length(&words, 9, 16, hashes);
    hash_by_length(&words, 17, WORD_PIECE_BYTES, hashes);
    return words.count;
}

/* A step at a time over a run of shingles, so that no multiply waits for the one before. */
static void join(const uint64_t *units, size_t count, size_t width, uint64_t *restrict shingles) {
    enum { RUN = 512 };
    size_t whole = width > 1 ? count / 4 * 4 : 0;
    for (size_t first = 0; first < whole; first += RUN) {
        size_t end = min_size(first + RUN, whole);
        for (size_t next = 1; next < width; next++) {
            const uint64_t *from = next == 1 ? units : shingles;
            for (size_t i = first; i < end; i += 4)
                store(shingles + i, begin_mixing(load(from + i)));
            for (size_t i = first; i < end; i += 4)
                store(shingles + i,
                      _mm256_add_epi64(finish_mixing(load(shingles + i)), load(units + i + next)));
        }
    }
    for (size_t i = whole; i < count; i++) {
        shingles[i] = units[i];
        for (size_t next = 1; next < width; next++)
            shingles[i] = mix64(shingles[i]) + units[i + next];
    }
}

void INSTALL(text)(text_kernels *kernels) {
    kernels->hash_words = hash_words;
    kernels->join = join;
}
