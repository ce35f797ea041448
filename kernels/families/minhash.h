/* MinHash signatures: the classic ones, and the rounds of `minhash-fast`. */
#pragma once

#include "common/generator.h"

enum { ROUNDS_AT_ONCE = 8, MARKED_BINS = 256 };

typedef struct {
    uint32_t masks[ROUNDS_AT_ONCE], multipliers[ROUNDS_AT_ONCE];
} round_keys;

typedef struct {
    /* Writes the halves of each element's key in the stream. */
    void (*hash_elements)(uint64_t stream, const uint64_t *elements, size_t count, uint32_t *low,
                          uint32_t *high);
    /* minima[i] = min(minima[i], (low[i] | 1) * element + high[i]) over the elements. */
    void (*lower_minima)(row_keys keys, size_t hashes, const uint32_t *elements, size_t count,
                         uint32_t *minima);
    /* Applies a bijection that makes the low bits of a minimum random. The arrays are apart. */
    void (*scramble)(const uint32_t *minima, size_t count, uint32_t *entries);

    /* Each element's word in one round. */
    void (*first_words)(row_keys elements, size_t count, column_key round, uint32_t *words);
    /* Each element's word in each round: [element][round]. */
    void (*round_words)(row_keys elements, size_t count, const round_keys *rounds, uint32_t *words);
    /* flags[i] = words[i] * factor < bound, modulo 2^32. */
    void (*flag_below)(const uint32_t *words, size_t count, uint32_t factor, uint32_t bound,
                       uint8_t *flags);
    /* Bit i of `open` says whether words[i] reduces to a bin that is free. Each byte of `taken` is
     * 0 or 255, and `count` is a multiple of 16. */
    void (*mark_open)(const uint32_t *words, size_t count, uint32_t bins,
                      const uint8_t taken[MARKED_BINS], uint8_t *open);
} minhash_kernels;
