/* The random generator. What a seed generates is part of the sketch format: see docs/formats.md. */
#pragma once

#include "base/bytes.h"
#include "base/random.h"

#define WORD_MULTIPLIER UINT32_C(0x7feb352d)

typedef enum {
    STREAM_ROWS = 1,
    STREAM_COLUMNS,
    STREAM_SIGNS,
    STREAM_ROTATIONS,
    STREAM_ELEMENTS,
    STREAM_SAMPLES,
    STREAM_TRANSFORMS,
} stream_purpose;

/* The stream that begins `count` keys later. */
static inline uint64_t stream_skip(uint64_t stream, uint64_t count) {
    return stream + count * GOLDEN_RATIO_64;
}

/* Keys, sums and minima are padded to this many rows, so that loops over rows have no tail. */
enum { ROW_PADDING = 64 };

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

static inline float negate_if(float value, uint32_t lowest_bit) {
    uint32_t bits = load_u32(&value) ^ (lowest_bit << 31);
    return load_float(&bits);
}
