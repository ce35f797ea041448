/* These kernels make MinHash signatures. The classic method keeps the least value of each of K
 * hashes. `minhash-fast` works in rounds: in each, an element gets a random word, which picks one
 * of K bins, and each bin keeps the least word of its earliest round. */
#pragma once

#include "common/generator.h"

enum { ROUNDS_AT_ONCE = 8, MARKED_BINS = 256 };

typedef struct {
    uint32_t masks[ROUNDS_AT_ONCE], multipliers[ROUNDS_AT_ONCE];
} round_keys;

typedef struct {
    /* Hashes each element to a 64-bit key of the stream, and writes the key's two halves. */
    void (*hash_elements)(uint64_t stream, const uint64_t *elements, size_t count, uint32_t *low,
                          uint32_t *high);
    /* Lowers minima[i] to the least of (low[i] | 1) * element + high[i] over the elements. */
    void (*lower_minima)(row_keys keys, size_t hashes, const uint32_t *elements, size_t count,
                         uint32_t *minima);
    /* Applies a bijection that makes the low bits of a minimum random. The arrays do not
     * overlap. */
    void (*scramble)(const uint32_t *minima, size_t count, uint32_t *entries);

    /* Writes each element's word in one round. */
    void (*first_words)(row_keys elements, size_t count, column_key round, uint32_t *words);
    /* Writes each element's word in each of ROUNDS_AT_ONCE rounds, as [element][round]. */
    void (*round_words)(row_keys elements, size_t count, const round_keys *rounds, uint32_t *words);
    /* Sets flags[i] to whether words[i] * factor, modulo 2^32, is below the bound. */
    void (*flag_below)(const uint32_t *words, size_t count, uint32_t factor, uint32_t bound,
                       uint8_t *flags);
    /* Sets bit i of `open` to whether words[i] picks a bin that is free. Each byte of `taken` is 0
     * or 255, and `count` is a multiple of 16. */
    void (*mark_open)(const uint32_t *words, size_t count, uint32_t bins,
                      const uint8_t taken[MARKED_BINS], uint8_t *open);
} minhash_kernels;
