/* The random generator. What a seed generates is part of the sketch format: see docs/formats.md. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define GOLDEN_RATIO_64 UINT64_C(0x9e3779b97f4a7c15)
#define WORD_MULTIPLIER UINT32_C(0x7feb352d)

/* The SplitMix64 finaliser (Steele, Lea and Flood), a bijection. */
static inline uint64_t mix64(uint64_t z) {
    z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
    return z ^ (z >> 31);
}

typedef enum {
    STREAM_ROWS = 1,
    STREAM_COLUMNS,
    STREAM_SIGNS,
    STREAM_ROTATIONS,
    STREAM_ELEMENTS,
    STREAM_SAMPLES,
} stream_purpose;

/* A stream is an endless array of 64-bit keys with random access. */
static inline uint64_t stream_of(uint64_t seed, stream_purpose purpose) {
    return mix64(mix64(seed) + (uint64_t)purpose * GOLDEN_RATIO_64);
}

static inline uint64_t stream_key(uint64_t stream, uint64_t index) {
    return mix64(stream + index * GOLDEN_RATIO_64);
}

/* The stream that begins `count` keys later. */
static inline uint64_t stream_skip(uint64_t stream, uint64_t count) {
    return stream + count * GOLDEN_RATIO_64;
}

/* The halves of the rows' 64-bit keys, apart so that vector lanes load them directly. */
typedef struct {
    const uint32_t *low, *high;
} row_keys;

typedef struct {
    uint32_t mask, multiplier;
} column_key;

static inline column_key column_key_at(uint64_t stream, uint64_t index) {
    uint64_t key = stream_key(stream, index);
    return (column_key){(uint32_t)key, (uint32_t)(key >> 32) | 1};
}

/* 127 bits of key reach each word. Its high bits are the random ones. */
static inline uint32_t coarse_word(row_keys keys, size_t row, column_key column) {
    uint32_t word = (keys.low[row] ^ column.mask) * column.multiplier;
    return (word ^ (word >> 16) ^ keys.high[row]) * WORD_MULTIPLIER;
}

/* For callers that use all 32 bits. */
static inline uint32_t fine_word(row_keys keys, size_t row, column_key column) {
    uint32_t word = coarse_word(keys, row, column);
    return word ^ (word >> 15);
}

/* Maps a word's high bits onto [0, range). */
static inline uint32_t reduce_word(uint32_t word, uint32_t range) {
    return (uint32_t)(((uint64_t)word * range) >> 32);
}

/* In (0, 1), never on an end. */
static inline double unit_interval(uint64_t key) {
    return ((double)(key >> 12) + 0.5) * 0x1p-52;
}
