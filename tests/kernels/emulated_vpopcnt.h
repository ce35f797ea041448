/* Forced into a build of kernels/avx512, so that its VPOPCNTDQ paths also run on CPUs without it.
 */
#pragma once

#include <immintrin.h>

static inline __m512i emulated_popcnt(__m512i bits) {
    unsigned lanes[16];
    _mm512_storeu_si512(lanes, bits);
    for (int i = 0; i < 16; i++)
        lanes[i] = (unsigned)__builtin_popcount(lanes[i]);
    return _mm512_loadu_si512(lanes);
}

#define __AVX512VPOPCNTDQ__ 1
#define _mm512_popcnt_epi32 emulated_popcnt
