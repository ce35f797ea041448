/* The lengths of words are random, so XXH3's branches would often be mispredicted. Words of like
 * length are listed, and hashed together. */
#pragma once

#include "base/hash.h"
#include "variant.h"

/* Told the lengths, the compiler keeps one of XXH3's branches. */
ALWAYS_INLINE void hash_listed(const uint8_t *text, const uint16_t *edges, const uint16_t *listed,
                               size_t count, size_t least, size_t most, uint64_t *restrict hashes) {
    for (size_t i = 0; i < count; i++) {
        size_t word = listed[i], start = edges[2 * word], length = edges[2 * word + 1] - start;
        if (length < least || length > most)
            __builtin_unreachable();
        hashes[word] = XXH3_64bits(text + start, length);
    }
}
