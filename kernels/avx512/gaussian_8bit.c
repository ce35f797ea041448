#include "bytes.h"

static inline byte_vector entry_bytes(row_keys keys, size_t row, column_key column) {
    __m512i words = fine_words(keys, row, column);
    return _mm512_add_epi8(
        look_up(low_nibble_terms, words & splat(0x0f0f0f0f)),
        look_up(high_nibble_terms, _mm512_srli_epi32(words, 4) & splat(0x0f0f0f0f)));
}

/* Only the middle bytes need a shuffle to reach the top of their lanes, with zeros below. */
static inline floats entries_in(byte_vector bytes, size_t byte) {
    __m512i order = _mm512_set4_epi32(12, 8, 4, 0) | splat((uint32_t)byte);
    if (byte == 0 || byte == 3)
        bytes = byte ? _mm512_and_si512(bytes, splat(0xff000000)) : _mm512_slli_epi32(bytes, 24);
    else
        bytes = _mm512_shuffle_epi8(bytes, _mm512_slli_epi32(order, 24) | splat(0x808080));
    return _mm512_cvtepi32_ps(bytes);
}

#include "generic/gaussian_8bit.h"

void INSTALL(gaussian_8bit)(gaussian_8bit_kernels *kernels) {
    kernels->project = project;
    kernels->fill = fill;
}
