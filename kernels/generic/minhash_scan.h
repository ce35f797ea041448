/* The filter of a MinHash join, in vectors. The file that includes this supplies LANES, the type
 * `word_vector` of that many 32-bit lanes, and `odd_lanes`, which gathers the lowest bits of 32
 * lanes.
 *
 * The filter's words are fetched one at a time, because gathers are slow on many CPUs. */
#pragma once

#include "variant.h"

static inline word_vector hashes_at(const uint8_t *entries) {
    word_vector loaded;
    memcpy(&loaded, entries, sizeof loaded);
    return loaded * entry_hash(1);
}

/* It writes some beyond the last, so that the loop's exit is foreseeable. */
static inline size_t list_ones(uint64_t mask, size_t first, uint16_t *positions) {
    size_t count = (size_t)__builtin_popcountll(mask);
    do {
        UNROLLED for (size_t i = 0; i < 4; i++, mask &= mask - 1) *positions++ =
            (uint16_t)(first + (size_t)__builtin_ctzll(mask | UINT64_C(1) << 63));
    } while (mask);
    return count;
}

static size_t filter(entry_filter filter, const uint8_t *entries, size_t count,
                     uint16_t *restrict positions) {
    enum { RUN = 64 };
    word_vector indices[FILTERED_AT_ONCE / LANES], words[FILTERED_AT_ONCE / LANES];
    size_t whole = count / RUN * RUN, found = 0;
    for (size_t i = 0; i < whole; i += LANES) {
        prefetch_ahead(entries + 4 * i);
        indices[i / LANES] = hashes_at(entries + 4 * i) >> filter.shift;
    }
    for (size_t first = 0; first < whole; first += 16) {
        UNROLLED for (size_t i = 0; i < 16; i++) {
            uint32_t word = filter.words[load_u32((const uint32_t *)indices + first + i)];
            /* This keeps the compiler from making a gather of it. */
            __asm__("" : "+r"(word));
            memcpy((uint32_t *)words + first + i, &word, sizeof word);
        }
    }
    for (size_t first = 0; first < whole; first += RUN) {
        uint64_t held = 0;
        UNROLLED for (size_t half = 0; half < RUN; half += 32) {
            word_vector tests[32 / LANES];
            UNROLLED for (size_t v = 0; v < 32 / LANES; v++) {
                size_t i = first + half + v * LANES;
                word_vector picks = hashes_at(entries + 4 * i) >> (filter.shift - 10),
                            word = words[i / LANES];
                tests[v] = word >> (picks & 31) & word >> (picks >> 5 & 31);
            }
            held |= (uint64_t)odd_lanes(tests) << half;
        }
        found += list_ones(held, first, positions + found);
    }
    for (size_t i = whole; i < count; i++) {
        uint32_t hash = entry_hash(load_u32(entries + 4 * i));
        positions[found] = (uint16_t)i;
        found += !(filter_bits(hash, filter.shift) & ~filter.words[hash >> filter.shift]);
    }
    return found;
}
