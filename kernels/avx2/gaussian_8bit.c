#include "bytes.h"

static inline byte_vector entry_bytes(row_keys keys, size_t row, column_key column) {
    __m256i words = fine_words(keys, row, column);
    return _mm256_add_epi8(
        look_up(low_nibble_terms, words & splat(0x0f0f0f0f)),
        look_up(high_nibble_terms, _mm256_srli_epi32(words, 4) & splat(0x0f0f0f0f)));
}

/* Only the middle bytes need a shuffle to reach the top of their lanes, with zeros below. */
static inline floats entries_in(byte_vector bytes, size_t byte) {
    __m256i order = _mm256_setr_epi32(0, 4, 8, 12, 0, 4, 8, 12) | splat((uint32_t)byte);
    if (byte == 0 || byte == 3)
        bytes = byte ? _mm256_and_si256(bytes, splat(0xff000000)) : _mm256_slli_epi32(bytes, 24);
    else
        bytes = _mm256_shuffle_epi8(bytes, _mm256_slli_epi32(order, 24) | splat(0x808080));
    return _mm256_cvtepi32_ps(bytes);
}

#include "generic/gaussian_8bit.h"

void INSTALL(gaussian_8bit)(gaussian_8bit_kernels *kernels) {
    kernels->project = project;
    kernels->fill = fill;
}
