/* Compares find the edges of words and sort them by length. The hashes stay scalar, because NEON
 * has no 64-bit multiply. */
#include "lanes.h"

/* Gathers 64 bytes of all ones or all zeros into bits. */
static inline uint64_t join_marks(const uint8x16_t marks[4]) {
    uint8x16_t bits = vreinterpretq_u8_u64(vdupq_n_u64(UINT64_C(0x8040201008040201)));
    uint8x16_t sums = vpaddq_u8(vpaddq_u8(marks[0] & bits, marks[1] & bits),
                                vpaddq_u8(marks[2] & bits, marks[3] & bits));
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0);
}

static inline uint64_t mark_equal(const uint8_t *text, uint8_t byte) {
    uint8x16_t marks[4];
    UNROLLED for (size_t i = 0; i < 4; i++) marks[i] =
        vceqq_u8(vld1q_u8(text + 16 * i), vdupq_n_u8(byte));
    return join_marks(marks);
}

static inline uint64_t mark_ascii_spaces(const uint8_t *text) {
    uint8x16_t marks[4];
    UNROLLED for (size_t i = 0; i < 4; i++) {
        uint8x16_t bytes = vld1q_u8(text + 16 * i);
        marks[i] = vceqq_u8(bytes, vdupq_n_u8(' ')) |
                   vcleq_u8(bytes - vdupq_n_u8('\t'), vdupq_n_u8('\r' - '\t'));
    }
    return join_marks(marks);
}

static inline bool is_ascii(const uint8_t *text) {
    return vmaxvq_u8(vld1q_u8(text) | vld1q_u8(text + 16) | vld1q_u8(text + 32) |
                     vld1q_u8(text + 48)) < 0x80;
}

static inline uint8_t mark_lengths(const uint16_t *edges, uint16_t least, uint16_t most) {
    const uint16x8_t bits = {1, 2, 4, 8, 16, 32, 64, 128};
    uint16x8x2_t words = vld2q_u16(edges);
    uint16x8_t beyond_least = words.val[1] - words.val[0] - vdupq_n_u16(least);
    return (uint8_t)vaddvq_u16(vcleq_u16(beyond_least, vdupq_n_u16((uint16_t)(most - least))) &
                               bits);
}

static inline void store_places(const uint64_t *places, uint16_t first, uint16_t *to) {
    vst1q_u16(to, vaddw_u8(vdupq_n_u16(first), vld1_u8((const uint8_t *)places)));
}

#include "generic/words.h"

__attribute__((flatten)) static size_t hash_words(const uint8_t *text, size_t length,
                                                  uint64_t *hashes) {
    word_list words;
    find_words(text, length, &words);
    hash_by_length(&words, 1, 3, hashes);
    hash_by_length(&words, 4, 8, hashes);
    hash_by_length(&words, 9, 16, hashes);
    hash_by_length(&words, 17, WORD_PIECE_BYTES, hashes);
    return words.count;
}

void INSTALL(text)(text_kernels *kernels) {
    kernels->hash_words = hash_words;
}
