/* These kernels turn text into sets. The hashes of words and shingles are part of the sketch
 * format. */
#pragma once

#include "base/bytes.h"

enum { WORD_PIECE_BYTES = 2048 };

typedef struct {
    /* Writes the XXH3-64 of each word in at most WORD_PIECE_BYTES of text, and returns their
     * number. */
    size_t (*hash_words)(const uint8_t *text, size_t length, uint64_t *hashes);
    /* Folds the hashes of each `width` consecutive words or characters into one of `count`
     * shingles. */
    void (*join)(const uint64_t *units, size_t count, size_t width, uint64_t *shingles);
    /* Hashes each element to a slot of 1 to 32 `bits`. Each `salt` gives another hash. */
    void (*find_slots)(const uint64_t *elements, size_t count, uint64_t salt, size_t bits,
                       uint32_t *slots);
} text_kernels;

static inline bool is_ascii_space(uint8_t byte) {
    return (byte == ' ') | ((uint8_t)(byte - '\t') <= '\r' - '\t');
}

/* Returns the bytes of the white space at `text`, or 0. That is ASCII's white space, the no-break
 * space or the ideographic space. */
static inline size_t space_at(const uint8_t *text, const uint8_t *end) {
    if (*text < 0xc2)
        return is_ascii_space(*text);
    if (end - text >= 2 && memcmp(text, "\xc2\xa0", 2) == 0)
        return 2;
    return end - text >= 3 && memcmp(text, "\xe3\x80\x80", 3) == 0 ? 3 : 0;
}
