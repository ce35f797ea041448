/* Vectors of bytes. Their operations work within each quarter of a register. */
#pragma once

#include "lanes.h"

typedef __m512i byte_vector;

static inline __m128i load_piece(const void *from) {
    return _mm_loadu_si128(from);
}

static inline byte_vector repeat_piece(const void *from) {
    return _mm512_broadcast_i32x4(load_piece(from));
}

static inline byte_vector shuffle_bytes(byte_vector bytes, byte_vector places) {
    return _mm512_shuffle_epi8(bytes, places);
}

static inline byte_vector high_nibbles(byte_vector bytes) {
    return _mm512_srli_epi32(bytes, 4) & splat(0x0f0f0f0f);
}

/* 16 bytes from each of the places that lie `stride` apart. */
static inline byte_vector load_pieces(const uint8_t *from, size_t stride) {
    __m512i pieces = _mm512_castsi128_si512(load_piece(from));
    pieces = _mm512_inserti32x4(pieces, load_piece(from + stride), 1);
    pieces = _mm512_inserti32x4(pieces, load_piece(from + 2 * stride), 2);
    return _mm512_inserti32x4(pieces, load_piece(from + 3 * stride), 3);
}

static inline byte_vector zip_bytes(byte_vector a, byte_vector b, bool high) {
    return high ? _mm512_unpackhi_epi8(a, b) : _mm512_unpacklo_epi8(a, b);
}

#include "generic/bytes.h"
