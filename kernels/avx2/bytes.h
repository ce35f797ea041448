/* Vectors of bytes. Their operations work within each half of a register. */
#pragma once

#include "lanes.h"

typedef __m256i byte_vector;

static inline byte_vector repeat_piece(const void *from) {
    return _mm256_broadcastsi128_si256(_mm_loadu_si128(from));
}

static inline byte_vector shuffle_bytes(byte_vector bytes, byte_vector places) {
    return _mm256_shuffle_epi8(bytes, places);
}

static inline byte_vector high_nibbles(byte_vector bytes) {
    return _mm256_srli_epi32(bytes, 4) & splat(0x0f0f0f0f);
}

/* 16 bytes from each of the places that lie `stride` apart. */
static inline byte_vector load_pieces(const uint8_t *from, size_t stride) {
    return _mm256_loadu2_m128i((const void *)(from + stride), (const void *)from);
}

static inline byte_vector zip_bytes(byte_vector a, byte_vector b, bool high) {
    return high ? _mm256_unpackhi_epi8(a, b) : _mm256_unpacklo_epi8(a, b);
}

#include "generic/bytes.h"
