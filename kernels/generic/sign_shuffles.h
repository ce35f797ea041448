/* The rounded ±1 kernel for a shuffle that reaches 16 bytes. A register holds the same nibble of
 * many rows, which all look up one table. This is the layout of FastScan. */
#pragma once

#include "generic/sign_tables.h"

/* Byte s of a lane serves the row that lies s * LANES further on. */
enum { GROUP_ROWS = 4 * LANES, GROUPS = TILE_ROWS / GROUP_ROWS };

ALWAYS_INLINE void make_nibbles(row_keys keys, size_t row, column_key key,
                                byte_vector nibbles[TILE_ROWS / LANES][2]) {
    UNROLLED for (size_t group = 0; group < GROUPS; group++, row += GROUP_ROWS) {
        byte_vector bytes[4];
        UNROLLED for (size_t s = 0; s < 4; s++) bytes[s] =
            (byte_vector)fine_words(keys, row + s * LANES, key);
        transpose_within_lanes(bytes);
        UNROLLED for (size_t byte = 0; byte < 4; byte++) {
            nibbles[byte * GROUPS + group][0] = (byte_vector)((uint8s)bytes[byte] & 15);
            nibbles[byte * GROUPS + group][1] = high_nibbles(bytes[byte]);
        }
    }
}

/* Pairs of bytes are added as 16-bit values, and the upper bytes also on their own. A subtraction
 * at the end then leaves the sums of the lower ones. */
ALWAYS_INLINE void look_up_tile(const nibble_strip *strip, size_t words,
                                const tabulated_vector *tabulated, size_t vectors, float *sums,
                                size_t stride) {
    uint16s both[LOOK_UP_VECTORS][GROUPS] = {{{0}}}, upper[LOOK_UP_VECTORS][GROUPS] = {{{0}}};
    for (size_t word = 0; word < words; word++) {
        UNROLLED for (size_t byte = 0; byte < 4; byte++) {
            byte_vector nibbles[GROUPS][2];
            UNROLLED for (size_t i = 0; i < 2 * GROUPS; i++) {
                nibbles[i / 2][i % 2] = strip->nibbles[word][byte * GROUPS + i / 2][i % 2];
                KEEP_IN_REGISTER(nibbles[i / 2][i % 2]);
            }
            UNROLLED for (size_t v = 0; v < vectors; v++) {
                UNROLLED for (size_t g = 0; g < GROUPS; g++) {
                    uint16s picks = (uint16s)add_bytes(
                        look_up(tabulated[v].tables[word][0][byte], nibbles[g][0]),
                        look_up(tabulated[v].tables[word][1][byte], nibbles[g][1]));
                    both[v][g] += picks;
                    upper[v][g] += picks >> 8;
                    KEEP_IN_REGISTER(both[v][g]);
                    KEEP_IN_REGISTER(upper[v][g]);
                }
            }
        }
    }
    UNROLLED for (size_t v = 0; v < vectors; v++) {
        UNROLLED for (size_t g = 0; g < GROUPS; g++) {
            const uint32s parts[2] = {(uint32s)(both[v][g] - (upper[v][g] << 8)),
                                      (uint32s)upper[v][g]};
            UNROLLED for (size_t s = 0; s < 4; s++) add_positive_parts(
                sums + v * stride + g * GROUP_ROWS + s * LANES,
                (int32s)(s < 2 ? parts[s % 2] & 0xffff : parts[s % 2] >> 16), tabulated + v);
        }
    }
}
