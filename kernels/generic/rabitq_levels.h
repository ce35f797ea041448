/* The steps for one byte of each plane. Vectors take eight bytes, and leave the rest to these. */
#pragma once

#include "variant.h"

enum { WORD_BYTES = 8 };

static inline uint16_t fixed_magnitude(int16_t fixed) {
    return (uint16_t)(fixed < 0 ? -fixed : fixed);
}

/* The multiplication gathers the lowest bit of each byte. */
static inline void write_byte_of_planes(const uint8_t places[8], size_t planes, size_t stride,
                                        uint8_t *magnitudes) {
    uint64_t bits = load_u64(places) >> (8 - planes);
    for (size_t plane = 0; plane < planes; plane++, bits >>= 1)
        magnitudes[plane * stride] =
            (uint8_t)((bits & UINT64_C(0x0101010101010101)) * UINT64_C(0x0102040810204080) >> 56);
}

static inline void write_last_bytes(const int16_t *fixed, size_t bytes, uint16_t multiplier,
                                    size_t planes, uint8_t *magnitudes) {
    for (size_t byte = bytes - bytes % WORD_BYTES; byte < bytes; byte++) {
        uint8_t places[8];
        for (size_t i = 0; i < 8; i++)
            places[i] = (uint8_t)place_in_range(fixed_magnitude(fixed[8 * byte + i]), multiplier);
        write_byte_of_planes(places, planes, bytes, magnitudes + byte);
    }
}

static inline int32_t product_of_last_bytes(const int16_t *query, const level_code *code,
                                            size_t bytes) {
    int32_t sum = 0;
    for (size_t byte = bytes - bytes % WORD_BYTES; byte < bytes; byte++) {
        int8_t levels[8];
        unpack_eight(code, byte, levels);
        for (size_t i = 0; i < 8; i++)
            sum += levels[i] * query[8 * byte + i];
    }
    return sum;
}
