/* Turning codes so that each vector holds one byte of all of them. The file that includes this
 * supplies `byte_vector`, `repeat_piece`, `shuffle_bytes`, `load_pieces` and `zip_bytes`. */
#pragma once

#include "generic/scans.h"

enum { VECTOR_CODES = sizeof(byte_vector), PIECE_BYTES = 16 };

static inline byte_vector load_bytes(const uint8_t *from) {
    byte_vector bytes;
    memcpy(&bytes, from, sizeof bytes);
    return bytes;
}

static inline void store_bytes(uint8_t *to, byte_vector bytes) {
    memcpy(to, &bytes, sizeof bytes);
}

static inline byte_vector look_up(const void *table, byte_vector nibbles) {
    return shuffle_bytes(repeat_piece(table), nibbles);
}

/* Vector i becomes byte i of the codes. If `interleaved`, its even places get the first 8 of each
 * 16 codes, and its odd places the others. */
ALWAYS_INLINE void transpose_bytes(const uint8_t *codes, size_t bytes, bool interleaved,
                                   byte_vector vectors[PIECE_BYTES]) {
    UNROLLED for (size_t i = 0; i < PIECE_BYTES; i++, codes = next_code(codes, bytes))
        vectors[interleaved ? i % 8 * 2 + i / 8 : i] = load_pieces(codes, PIECE_BYTES * bytes);
    UNROLLED for (size_t stage = 0; stage < 4; stage++) {
        byte_vector zipped[PIECE_BYTES];
        UNROLLED for (size_t i = 0; i < PIECE_BYTES; i++) zipped[i] =
            zip_bytes(vectors[i / 2], vectors[i / 2 + 8], i % 2);
        UNROLLED for (size_t i = 0; i < PIECE_BYTES; i++) vectors[i] = zipped[i];
    }
}

/* While a group of codes is read across, piece by piece, this fetches a later group in order. */
static inline void prefetch_group(const uint8_t *codes, size_t bytes, size_t at) {
    for (size_t line = 0; line < VECTOR_CODES * PIECE_BYTES; line += 64)
        prefetch_address((uintptr_t)codes + VECTOR_CODES * (bytes + at) + line + 2048);
}
