/* Words and bits in memory of any alignment. */
#pragma once

#include <string.h>

#include "base/sizes.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && sizeof(size_t) == 8,
               "simsketch needs a 64-bit little-endian target");

static inline uint16_t load_u16(const void *from) {
    uint16_t value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline uint32_t load_u32(const void *from) {
    uint32_t value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline uint64_t load_u64(const void *from) {
    uint64_t value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline float load_float(const void *from) {
    float value;
    memcpy(&value, from, sizeof value);
    return value;
}

/* Fewer than 8 bytes, zero-extended. */
static inline uint64_t load_tail(const uint8_t *from, size_t bytes) {
    uint64_t value = 0;
    for (size_t i = 0; i < bytes; i++)
        value |= (uint64_t)from[i] << (8 * i);
    return value;
}

static inline bool bit_at(const uint8_t *bits, size_t position) {
    return bits[position / 8] >> (position % 8) & 1;
}

static inline void set_bit(uint8_t *bits, size_t position) {
    bits[position / 8] |= (uint8_t)(1u << (position % 8));
}
