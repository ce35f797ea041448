#include "variant.h"

enum { HASHES = 4 };

static void lower_minima(row_keys keys, size_t hashes, const uint32_t *elements, size_t count,
                         uint32_t *restrict minima) {
    for (size_t first = 0; first < hashes; first += HASHES) {
        uint32_t least[HASHES];
        UNROLLED for (size_t h = 0; h < HASHES; h++) least[h] = minima[first + h];
        for (size_t i = 0; i < count; i++) {
            UNROLLED for (size_t h = 0; h < HASHES; h++) {
                uint32_t hash = (keys.low[first + h] | 1) * elements[i] + keys.high[first + h];
                least[h] = hash < least[h] ? hash : least[h];
            }
        }
        UNROLLED for (size_t h = 0; h < HASHES; h++) minima[first + h] = least[h];
    }
}

static void mark_open(const uint32_t *words, size_t count, uint32_t bins,
                      const uint8_t taken[MARKED_BINS], uint8_t *open) {
    for (size_t first = 0; first < count; first += 8) {
        unsigned closed = 0;
        UNROLLED for (size_t i = 0; i < 8; i++) closed |=
            taken[reduce_word(words[first + i], bins)] & 1u << i;
        open[first / 8] = (uint8_t)~closed;
    }
}

static void hash_elements(uint64_t stream, const uint64_t *elements, size_t count,
                          uint32_t *restrict low, uint32_t *restrict high) {
    enum { STEP = 64 };
    for (size_t start = 0; start < count; start += STEP) {
        size_t end = min_size(start + STEP, count);
        for (size_t i = start; i < end; i += 8)
            prefetch_ahead(elements + i);
        for (size_t i = start; i < end; i++) {
            uint64_t key = stream_key(stream, elements[i]);
            low[i] = (uint32_t)key;
            high[i] = (uint32_t)(key >> 32);
        }
    }
}

static void first_words(row_keys elements, size_t count, column_key round,
                        uint32_t *restrict words) {
    for (size_t i = 0; i < count; i++)
        words[i] = coarse_word(elements, i, round);
}

static void flag_below(const uint32_t *words, size_t count, uint32_t factor, uint32_t bound,
                       uint8_t *restrict flags) {
    for (size_t i = 0; i < count; i++)
        flags[i] = words[i] * factor < bound;
}

/* The constants are Chris Wellons's. */
static void scramble(const uint32_t *minima, size_t count, uint32_t *restrict entries) {
    for (size_t i = 0; i < count; i++) {
        uint32_t value = minima[i];
        value = (value ^ (value >> 16)) * WORD_MULTIPLIER;
        value = (value ^ (value >> 15)) * UINT32_C(0x846ca68b);
        entries[i] = value ^ (value >> 16);
    }
}

static void round_words(row_keys elements, size_t count, const round_keys *rounds,
                        uint32_t *restrict words) {
    for (size_t i = 0; i < count; i++, words += ROUNDS_AT_ONCE) {
#pragma GCC unroll 1
        for (size_t r = 0; r < ROUNDS_AT_ONCE; r++)
            words[r] =
                coarse_word(elements, i, (column_key){rounds->masks[r], rounds->multipliers[r]});
    }
}

void INSTALL(minhash)(minhash_kernels *kernels) {
    kernels->hash_elements = hash_elements;
    kernels->lower_minima = lower_minima;
    kernels->scramble = scramble;
    kernels->first_words = first_words;
    kernels->round_words = round_words;
    kernels->flag_below = flag_below;
    kernels->mark_open = mark_open;
}
