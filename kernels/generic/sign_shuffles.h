/* The rounded ±1 tile for a shuffle that reaches 16 bytes. A register holds the same nibble of many
 * rows, which all look up one table. This is the layout of FastScan. The file that includes this
 * gives the tile's LOOK_UP_VECTORS and TILE_ROWS. */
#pragma once

#include "generic/sign_tables.h"

/* Byte s of a lane serves the row that lies s * LANES further on. */
enum { GROUP_ROWS = 4 * LANES, GROUPS = TILE_ROWS / GROUP_ROWS };

typedef struct {
    byte_vector bytes[4][GROUPS][2]; /* the low and the high nibbles of each byte of a word */
} word_nibbles;

/* Pairs of bytes are added as 16-bit values, and the upper bytes also on their own. A subtraction
 * at the end then leaves the sums of the lower ones. */
typedef struct {
    uint16s both[LOOK_UP_VECTORS][GROUPS], upper[LOOK_UP_VECTORS][GROUPS];
} tile_sums;

ALWAYS_INLINE void make_nibbles(row_keys keys, size_t row, column_key key, word_nibbles *nibbles) {
    UNROLLED for (size_t g = 0; g < GROUPS; g++) {
        byte_vector bytes[4];
        UNROLLED for (size_t s = 0; s < 4; s++) bytes[s] =
            (byte_vector)fine_words(keys, row + g * GROUP_ROWS + s * LANES, key);
        transpose_within_lanes(bytes);
        UNROLLED for (size_t byte = 0; byte < 4; byte++) {
            nibbles->bytes[byte][g][0] = (byte_vector)((uint8s)bytes[byte] & 15);
            nibbles->bytes[byte][g][1] = high_nibbles(bytes[byte]);
        }
    }
}

ALWAYS_INLINE void add_picks(tile_sums *held, const word_nibbles *nibbles,
                             const tabulated_vector *tabulated, size_t word, size_t vectors) {
    UNROLLED for (size_t byte = 0; byte < 4; byte++) {
        byte_vector places[GROUPS][2];
        UNROLLED for (size_t i = 0; i < 2 * GROUPS; i++) {
            places[i / 2][i % 2] = nibbles->bytes[byte][i / 2][i % 2];
            if (vectors > 1)
                KEEP_IN_REGISTER(places[i / 2][i % 2]);
        }
        UNROLLED for (size_t v = 0; v < vectors; v++) {
            byte_vector low = repeat_piece(tabulated[v].tables[word][0][byte]),
                        high = repeat_piece(tabulated[v].tables[word][1][byte]);
            UNROLLED for (size_t g = 0; g < GROUPS; g++) {
                uint16s picks = (uint16s)add_bytes(shuffle_bytes(low, places[g][0]),
                                                   shuffle_bytes(high, places[g][1]));
                uint16s both = held->both[v][g] + picks, upper = held->upper[v][g] + (picks >> 8);
                KEEP_IN_REGISTER(both);
                KEEP_IN_REGISTER(upper);
                held->both[v][g] = both;
                held->upper[v][g] = upper;
            }
        }
    }
}

ALWAYS_INLINE void finish_tile(const tile_sums *held, const tabulated_vector *tabulated,
                               size_t vectors, float *sums, size_t stride) {
    UNROLLED for (size_t v = 0; v < vectors; v++) {
        UNROLLED for (size_t g = 0; g < GROUPS; g++) {
            const uint32s parts[2] = {(uint32s)(held->both[v][g] - (held->upper[v][g] << 8)),
                                      (uint32s)held->upper[v][g]};
            UNROLLED for (size_t s = 0; s < 4; s++) add_positive_parts(
                sums + v * stride + g * GROUP_ROWS + s * LANES,
                (int32s)(s < 2 ? parts[s % 2] & 0xffff : parts[s % 2] >> 16), tabulated + v);
        }
    }
}
