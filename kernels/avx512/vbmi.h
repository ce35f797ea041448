/* The rounded ±1 kernel for VBMI with VNNI. A permute reaches four tables, so each lane keeps the
 * nibbles of one row, as its word has them. A dot product with ones then adds its picks. */
#pragma once

#include "integers.h"

enum { LOOK_UP_VECTORS = 4, TILE_ROWS = 64, TILE_STRIPS = TILE_ROWS / LANES };

#include "generic/sign_tables.h"

ALWAYS_INLINE void make_nibbles(row_keys keys, size_t row, column_key key,
                                byte_vector nibbles[TILE_STRIPS][2]) {
    UNROLLED for (size_t s = 0; s < TILE_STRIPS; s++) {
        __m512i words = fine_words(keys, row + s * LANES, key);
        UNROLLED for (size_t high = 0; high < 2; high++) nibbles[s][high] =
            _mm512_ternarylogic_epi32(splat(0x30201000), high ? _mm512_srli_epi32(words, 4) : words,
                                      splat(0x0f0f0f0f), A_XOR_B_AND_C);
    }
}

ALWAYS_INLINE void look_up_tile(const nibble_strip *strip, size_t words,
                                const tabulated_vector *tabulated, size_t vectors, float *sums,
                                size_t stride) {
    int32s held[LOOK_UP_VECTORS][TILE_STRIPS] = {{{0}}};
    for (size_t word = 0; word < words; word++) {
        __m512i nibbles[TILE_STRIPS][2];
        UNROLLED for (size_t i = 0; i < 2 * TILE_STRIPS; i++) {
            nibbles[i / 2][i % 2] = strip->nibbles[word][i / 2][i % 2];
            KEEP_IN_REGISTER(nibbles[i / 2][i % 2]);
        }
        UNROLLED for (size_t v = 0; v < vectors; v++) {
            __m512i low = _mm512_loadu_si512(tabulated[v].tables[word][0]),
                    high = _mm512_loadu_si512(tabulated[v].tables[word][1]);
            KEEP_IN_REGISTER(low);
            KEEP_IN_REGISTER(high);
            UNROLLED for (size_t s = 0; s < TILE_STRIPS; s++) {
                __m512i picks = add_bytes(_mm512_permutexvar_epi8(nibbles[s][0], low),
                                          _mm512_permutexvar_epi8(nibbles[s][1], high));
                held[v][s] =
                    (int32s)_mm512_dpbusd_epi32((__m512i)held[v][s], picks, splat(0x01010101));
                KEEP_IN_REGISTER(held[v][s]);
            }
        }
    }
    UNROLLED for (size_t v = 0; v < vectors; v++) {
        UNROLLED for (size_t s = 0; s < TILE_STRIPS; s++)
            add_positive_parts(sums + v * stride + s * LANES, held[v][s], tabulated + v);
    }
}
