/* The rounded ±1 tile for VBMI with VNNI. A permute reaches four tables, so each lane keeps the
 * nibbles of one row, as its word has them. A dot product with ones then adds its picks. */
#pragma once

#include "integers.h"

#include "generic/sign_tables.h"

enum { LOOK_UP_VECTORS = 4, TILE_ROWS = 64, TILE_STRIPS = TILE_ROWS / LANES };

typedef struct {
    __m512i strips[TILE_STRIPS][2]; /* the low and the high nibbles, with their tables' numbers */
} word_nibbles;

typedef struct {
    int32s parts[LOOK_UP_VECTORS][TILE_STRIPS];
} tile_sums;

ALWAYS_INLINE void make_nibbles(row_keys keys, size_t row, column_key key, word_nibbles *nibbles) {
    UNROLLED for (size_t s = 0; s < TILE_STRIPS; s++) {
        __m512i words = fine_words(keys, row + s * LANES, key);
        UNROLLED for (size_t high = 0; high < 2; high++) nibbles->strips[s][high] =
            _mm512_ternarylogic_epi32(high ? _mm512_srli_epi32(words, 4) : words, splat(0x0f0f0f0f),
                                      splat(0x30201000), A_AND_B_OR_C);
    }
}

ALWAYS_INLINE void add_picks(tile_sums *held, const word_nibbles *nibbles,
                             const tabulated_vector *tabulated, size_t word, size_t vectors) {
    __m512i places[TILE_STRIPS][2];
    UNROLLED for (size_t i = 0; i < 2 * TILE_STRIPS; i++) {
        places[i / 2][i % 2] = nibbles->strips[i / 2][i % 2];
        KEEP_IN_REGISTER(places[i / 2][i % 2]);
    }
    UNROLLED for (size_t v = 0; v < vectors; v++) {
        __m512i low = _mm512_loadu_si512(tabulated[v].tables[word][0]),
                high = _mm512_loadu_si512(tabulated[v].tables[word][1]);
        KEEP_IN_REGISTER(low);
        KEEP_IN_REGISTER(high);
        UNROLLED for (size_t s = 0; s < TILE_STRIPS; s++) {
            __m512i picks = add_bytes(_mm512_permutexvar_epi8(places[s][0], low),
                                      _mm512_permutexvar_epi8(places[s][1], high));
            int32s parts =
                (int32s)_mm512_dpbusd_epi32((__m512i)held->parts[v][s], picks, splat(0x01010101));
            KEEP_IN_REGISTER(parts);
            held->parts[v][s] = parts;
        }
    }
}

ALWAYS_INLINE void finish_tile(const tile_sums *held, const tabulated_vector *tabulated,
                               size_t vectors, float *sums, size_t stride) {
    UNROLLED for (size_t v = 0; v < vectors; v++) {
        UNROLLED for (size_t s = 0; s < TILE_STRIPS; s++)
            add_positive_parts(sums + v * stride + s * LANES, held->parts[v][s], tabulated + v);
    }
}
