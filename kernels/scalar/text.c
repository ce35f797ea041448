/* A branch for each word would often be mispredicted, so their edges come from bit masks. */
#include "generic/listed_words.h"

enum { BLOCK = 64, MOST_WORDS = WORD_PIECE_BYTES / 2 };

/* Gathers flags of 0 or 1 into bits. */
static inline uint64_t mask_of(const uint8_t flags[BLOCK]) {
    uint64_t mask = 0;
    UNROLLED for (size_t i = 0; i < BLOCK; i += 8) mask |=
        load_u64(flags + i) * UINT64_C(0x0102040810204080) >> 56 << i;
    return mask;
}

/* The flags go on to the end of the block that holds the byte after the text. */
static void flag_spaces(const uint8_t *text, size_t length, uint8_t *restrict flags) {
    uint8_t any = 0;
    for (size_t i = 0; i < length; i++) {
        flags[i] = is_ascii_space(text[i]);
        any |= (text[i] == 0xc2) | (text[i] == 0xe3);
    }
    memset(flags + length, 1, BLOCK);
    for (size_t i = 0; any && i + 1 < length; i++) {
        uint8_t no_break = (text[i] == 0xc2) & (text[i + 1] == 0xa0);
        if (no_break | ((text[i] == 0xe3) & (text[i + 1] == 0x80)))
            memset(flags + i, 1, space_at(text + i, text + length));
    }
}

/* Starts and ends in turn. It writes some beyond the last, so that the loop's exit is foreseeable.
 */
static size_t find_edges(const uint8_t *flags, size_t length, uint16_t *restrict edges) {
    size_t count = 0;
    for (uint64_t first = 0, before = 1; first <= length; first += BLOCK) {
        uint64_t spaces = mask_of(flags + first), changes = spaces ^ (spaces << 1 | before);
        uint16_t *next = edges + count;
        count += (size_t)__builtin_popcountll(changes);
        before = spaces >> 63;
        for (size_t step = 0; step < 3 || changes; step++) {
            UNROLLED for (size_t i = 0; i < 8; i++, changes &= changes - 1) *next++ =
                (uint16_t)(first + (uint64_t)(changes ? __builtin_ctzll(changes) : 64));
        }
    }
    return count;
}

__attribute__((flatten)) static size_t hash_words(const uint8_t *text, size_t length,
                                                  uint64_t *hashes) {
    _Alignas(64) uint8_t flags[WORD_PIECE_BYTES + BLOCK];
    uint16_t edges[WORD_PIECE_BYTES + BLOCK], lists[3][MOST_WORDS + 1];
    flag_spaces(text, length, flags);
    size_t words = find_edges(flags, length, edges) / 2, shortest = 0, longest = 0;
    for (size_t word = 0; word < words; word++) {
        size_t bytes = (size_t)edges[2 * word + 1] - edges[2 * word];
        lists[0][shortest] = lists[1][word - shortest - longest] = lists[2][longest] =
            (uint16_t)word;
        shortest += bytes <= 3;
        longest += bytes > 8;
    }
    hash_listed(text, edges, lists[0], shortest, 1, 3, hashes);
    hash_listed(text, edges, lists[1], words - shortest - longest, 4, 8, hashes);
    hash_listed(text, edges, lists[2], longest, 9, WORD_PIECE_BYTES, hashes);
    return words;
}

/* A step at a time over a run of shingles, so that no multiply waits for the one before. */
static void join(const uint64_t *units, size_t count, size_t width, uint64_t *restrict shingles) {
    enum { RUN = 512 };
    for (size_t first = 0; first < count; first += RUN) {
        size_t end = min_size(first + RUN, count);
        memcpy(shingles + first, units + first, (end - first) * sizeof *units);
        for (size_t next = 1; next < width; next++)
            for (size_t i = first; i < end; i++)
                shingles[i] = mix64(shingles[i]) + units[i + next];
    }
}

/* Every vector ISA can multiply halves, but few can multiply whole elements. */
static void find_slots(const uint64_t *elements, size_t count, uint64_t salt, size_t bits,
                       uint32_t *restrict slots) {
    uint32_t for_low = (uint32_t)salt | 1, for_high = (uint32_t)(salt >> 32) | 1;
    uint32_t shift = (uint32_t)(32 - bits);
    const char *halves = (const char *)elements;
    for (size_t i = 0; i < count; i++)
        slots[i] =
            (load_u32(halves + 8 * i) * for_low + load_u32(halves + 8 * i + 4) * for_high) >> shift;
}

void INSTALL(text)(text_kernels *kernels) {
    kernels->hash_words = hash_words;
    kernels->join = join;
    kernels->find_slots = find_slots;
}
