/* The words of a text, for ISAs that cannot compress a vector. A table stands in for that.
 *
 * The ISA's file defines these first:
 *   mark_equal(text, byte)             a bit for each of 64 bytes that equals it
 *   mark_ascii_spaces(text)            the same for ASCII's white space
 *   is_ascii(text)                     whether all 64 are
 *   mark_lengths(edges, least, most)   a bit for each of 8 words whose length lies in that range
 *   store_places(places, first, to)    adds `first` to each of 8 bytes, and stores them widened */
#pragma once

#include "generic/listed_words.h"

enum { BLOCK = 64, WORDS_AT_ONCE = 8 };

#define PLACE(marks, bit) \
    ((uint64_t)((marks) >> (bit)&1) * (bit) << 8 * __builtin_popcount((marks) % (1 << (bit))))
#define PLACES_1(m) \
    PLACE(m, 1) | PLACE(m, 2) | PLACE(m, 3) | PLACE(m, 4) | PLACE(m, 5) | PLACE(m, 6) | PLACE(m, 7)
#define PLACES_4(m) PLACES_1(m), PLACES_1((m) + 1), PLACES_1((m) + 2), PLACES_1((m) + 3)
#define PLACES_16(m) PLACES_4(m), PLACES_4((m) + 4), PLACES_4((m) + 8), PLACES_4((m) + 12)
#define PLACES_64(m) PLACES_16(m), PLACES_16((m) + 16), PLACES_16((m) + 32), PLACES_16((m) + 48)

/* Each byte of an entry is the place of one set bit of its index. */
static const uint64_t places_of_ones[256] = {PLACES_64(0), PLACES_64(64), PLACES_64(128),
                                             PLACES_64(192)};

typedef struct {
    /* Spaces follow the text, so that loads may pass its end. */
    _Alignas(64) uint8_t text[WORD_PIECE_BYTES + 2 * BLOCK];
    /* Starts and ends in turn. Empty words follow the last. */
    uint16_t edges[WORD_PIECE_BYTES + 2 * WORDS_AT_ONCE];
    size_t count;
} word_list;

/* It always writes 8 places, and returns the end of the marked ones. */
static inline uint16_t *list_marked(uint8_t marks, size_t first, uint16_t *to) {
    store_places(&places_of_ones[marks], (uint16_t)first, to);
    return to + __builtin_popcount(marks);
}

/* `carried` has the rest of a wide space from block to block. */
static inline uint64_t mark_spaces(const uint8_t *text, uint64_t *carried) {
    uint64_t spaces = *carried | mark_ascii_spaces(text);
    *carried = 0;
    if (is_ascii(text))
        return spaces;
    uint64_t triples =
        mark_equal(text, 0xe3) & mark_equal(text + 1, 0x80) & mark_equal(text + 2, 0x80);
    uint64_t wide = triples | (mark_equal(text, 0xc2) & mark_equal(text + 1, 0xa0));
    *carried = wide >> 63 | triples >> 62;
    return spaces | wide | wide << 1 | triples << 2;
}

static inline void find_words(const uint8_t *text, size_t length, word_list *words) {
    memcpy(words->text, text, length);
    memset(words->text + length, ' ', 2 * BLOCK);
    uint16_t *next = words->edges;
    for (uint64_t first = 0, before = 1, carried = 0; first <= length; first += BLOCK) {
        uint64_t spaces = mark_spaces(words->text + first, &carried);
        uint64_t changes = spaces ^ (spaces << 1 | before);
        before = spaces >> 63;
        UNROLLED for (size_t i = 0; i < BLOCK; i += 8) next =
            list_marked((uint8_t)(changes >> i), first + i, next);
    }
    memset(next, 0, 2 * WORDS_AT_ONCE * sizeof *next);
    words->count = (size_t)(next - words->edges) / 2;
}

/* Hashes the words of `least` to `most` bytes. */
ALWAYS_INLINE void hash_by_length(const word_list *words, uint16_t least, uint16_t most,
                                  uint64_t *hashes) {
    uint16_t listed[WORD_PIECE_BYTES / 2 + WORDS_AT_ONCE], *end = listed;
    for (size_t first = 0; first < words->count; first += WORDS_AT_ONCE)
        end = list_marked(mark_lengths(words->edges + 2 * first, least, most), first, end);
    hash_listed(words->text, words->edges, listed, (size_t)(end - listed), least, most, hashes);
}
