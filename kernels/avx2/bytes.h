/* Vectors of bytes. Their operations work within each half of a register. */
#pragma once

#include "lanes.h"

typedef __m256i byte_vector;

static inline byte_vector look_up(const void *table, byte_vector nibbles) {
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_loadu_si128(table)), nibbles);
}

/* 16 bytes from each of the places that lie `stride` apart. */
static inline byte_vector load_pieces(const uint8_t *from, size_t stride) {
    return _mm256_loadu2_m128i((const void *)(from + stride), (const void *)from);
}

static inline byte_vector zip_bytes(byte_vector a, byte_vector b, bool high) {
    return high ? _mm256_unpackhi_epi8(a, b) : _mm256_unpacklo_epi8(a, b);
}

#include "generic/bytes.h"
