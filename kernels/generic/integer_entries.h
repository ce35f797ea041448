/* The Gaussian matrices' entries as integers. The file that includes this supplies its ISA's
 * integers.h. Where a product needs unsigned entries, `bias` is added to each. */
#pragma once

#include "generic/integers.h"

/* Each lane has the entries of four rows that lie STRIP_ROWS apart. */
ALWAYS_INLINE byte_vector byte_entries(int32s fine, uint8_t bias) {
    uint8s bytes = (uint8s)fine;
    byte_vector low_terms = (byte_vector)((uint8s)repeat_piece(low_nibble_terms) + bias);
    return add_bytes(shuffle_bytes(low_terms, (byte_vector)(bytes & 15)),
                     look_up(high_nibble_terms, high_nibbles((byte_vector)bytes)));
}

/* Each lane has a 16-bit entry from each of the two words. */
ALWAYS_INLINE byte_vector normal_entries(int32s first, int32s second, uint8_t bias) {
    int16s tops = (int16s)pair_int16s((byte_vector) __builtin_convertvector(first, floats),
                                      (byte_vector) __builtin_convertvector(second, floats), true);
    /* The upper bytes keep their top bits, and so look up zeros. */
    uint8s below_top =
        (uint8s)((uint16s){0} + (0xff00 | TOP_EXPONENT)) - (uint8s)((uint16s)tops >> 7);
    byte_vector octaves =
        lesser_bytes((byte_vector)below_top, (byte_vector)((uint16s){0} + (0xff00 | LAST_OCTAVE)));
    int16s fractions = (int16s)((uint16s)tops << 8 & INT16_MAX);
    int16s magnitudes = (int16s)look_up(octave_starts, octaves) -
                        multiply_fractions((int16s)look_up(octave_falls, octaves), fractions);
    return (byte_vector)add_with_signs((int16s){0} + bias, magnitudes, tops);
}

/* The words of a quad, which is four neighbouring columns, for one vector of rows. */
typedef struct {
    int32s columns[4];
} quad_words;

/* So many vectors of rows, STRIP_ROWS apart, take their entries from the same words. */
static inline size_t strips_in_word(entry_kind kind) {
    return kind == BYTE_ENTRIES ? 4 : 1;
}

/* Hashing has a loop of its own. One long chain of steps would fill the CPU's scheduler. */
ALWAYS_INLINE void hash_quads(entry_kind kind, row_keys keys, size_t row, const column_key *columns,
                              size_t quads, quad_words *restrict words) {
    for (size_t q = 0; q < quads; q++) {
        UNROLLED for (size_t i = 0; i < 4; i++) words[q].columns[i] =
            (int32s)(kind == BYTE_ENTRIES ? fine_words : coarse_words)(keys, row,
                                                                       columns[4 * q + i]);
    }
}
