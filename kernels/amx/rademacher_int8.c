#include "avx512/vbmi.h"

#include "generic/rademacher.h"
#include "generic/rademacher_int8.h"
#include "tiles.h"

enum { FEWEST_ON_TILES = 16 }; /* by counts of operations, look-ups are quicker for fewer vectors */

/* Each nibble of a word picks a quad of entries. */
static void fill_signs(const matrix_patch *patch, size_t row, size_t quads, panel *restrict panel) {
    uint8s by_nibble;
    UNROLLED for (size_t nibble = 0; nibble < 16; nibble++) {
        UNROLLED for (size_t i = 0; i < 4; i++) by_nibble[4 * nibble + i] =
            (uint8_t)(ENTRY_BIAS + (int)quad_signs[i][nibble]);
    }
    for (size_t word = 0; word < divide_up(quads, NIBBLES); word++)
        for (size_t s = 0; s < PANEL_STRIPS; s++) {
            __m512i words = fine_words(patch->row_keys, row + s * LANES, patch->column_keys[word]);
            UNROLLED for (unsigned q = 0; q < NIBBLES; q++) panel->quads[0][word * NIBBLES + q][s] =
                _mm512_permutexvar_epi32(_mm512_srli_epi32(words, 4 * q), (__m512i)by_nibble);
        }
}

static void add_signs_on_tiles(const matrix_patch *patch, const input_block *block, float *sums,
                               size_t stride) {
    if (block->vectors < FEWEST_ON_TILES) {
        add_sign_block(patch, block, sums, stride);
        return;
    }
    round_inputs(SIGN_ENTRIES, block, patch->columns);
    multiply_on_tiles(fill_signs, patch, block, sums, stride);
}

void INSTALL(rademacher_int8)(rademacher_int8_kernels *kernels) {
    kernels->signs.add_block = add_signs_on_tiles;
}
