/* Vectors of bytes. */
#pragma once

#include "lanes.h"

typedef uint8x16_t byte_vector;

static inline byte_vector repeat_piece(const void *from) {
    return vld1q_u8(from);
}

static inline byte_vector shuffle_bytes(byte_vector bytes, byte_vector places) {
    return vqtbl1q_u8(bytes, places);
}

static inline byte_vector high_nibbles(byte_vector bytes) {
    return vshrq_n_u8(bytes, 4);
}

/* A register holds only one piece of 16 bytes. */
static inline byte_vector load_pieces(const uint8_t *from, size_t stride) {
    (void)stride;
    return vld1q_u8(from);
}

static inline byte_vector zip_bytes(byte_vector a, byte_vector b, bool high) {
    return high ? vzip2q_u8(a, b) : vzip1q_u8(a, b);
}

#include "generic/bytes.h"
