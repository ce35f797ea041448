/* Vectors of VECTOR_BYTES bytes, and the few operations on them that C cannot spell. */
#pragma once

#include <stdint.h>

typedef uint32_t words __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t integers __attribute__((vector_size(VECTOR_BYTES)));
typedef float floats __attribute__((vector_size(VECTOR_BYTES)));

#ifdef __aarch64__
#include <arm_neon.h>
#define LOOK_UP(table, index) ((floats)vqtbl1q_u8((uint8x16_t)(table), (uint8x16_t)(index)))
#define LEAST(a, b) ((words)vminq_u32((uint32x4_t)(a), (uint32x4_t)(b)))
#define SHUFFLE(table, index) ((words)LOOK_UP(table, index))
#define MULTIPLY_PAIRS(a, b) ((words)vmulq_s16((int16x8_t)(a), (int16x8_t)(b)))
#define REGISTER "w"
#else
#include <immintrin.h>
#define REGISTER "v"
#if VECTOR_BYTES == 64
#define LOOK_UP(table, index) ((floats)_mm512_permutexvar_ps((__m512i)(index), (__m512)(table)))
#define LEAST(a, b) ((words)_mm512_min_epu32((__m512i)(a), (__m512i)(b)))
#define SHUFFLE(table, index) ((words)_mm512_shuffle_epi8((__m512i)(table), (__m512i)(index)))
#define MULTIPLY_PAIRS(a, b) ((words)_mm512_madd_epi16((__m512i)(a), (__m512i)(b)))
#elif VECTOR_BYTES == 32
#define MULTIPLY_PAIRS(a, b) ((words)_mm256_madd_epi16((__m256i)(a), (__m256i)(b)))
#define LOOK_UP(table, index) ((floats)_mm256_permutevar8x32_ps((__m256)(table), (__m256i)(index)))
#define LEAST(a, b) ((words)_mm256_min_epu32((__m256i)(a), (__m256i)(b)))
#define SHUFFLE(table, index) ((words)_mm256_shuffle_epi8((__m256i)(table), (__m256i)(index)))
#else
#define MULTIPLY_PAIRS(a, b) ((words)_mm_madd_epi16((__m128i)(a), (__m128i)(b)))
/* SSE2 has none of the others. These stand-ins cost no more, so the limits stay limits. */
#define LOOK_UP(table, index) ((floats)((words)(table) & (index)))
#define LEAST(a, b) ((a) & (b))
#define SHUFFLE(table, index) ((table) & (index))
#endif
#endif

/* The compiler must compute the vector, and may assume nothing about it. It costs no instruction.
 */
#define KEEP(vector) __asm__ volatile("" : "+" REGISTER(vector))

/* Counts bits the fastest way there is: by a carry-save adder on x86, whose carries a kernel still
 * has to count, and by CNT on Arm. */
static inline words count_two(words counter, words a, words b) {
#ifdef __aarch64__
    return counter + (words)vcntq_u8((uint8x16_t)a) + (words)vcntq_u8((uint8x16_t)b);
#elif VECTOR_BYTES == 64
    words carries =
        (words)_mm512_ternarylogic_epi32((__m512i)counter, (__m512i)a, (__m512i)b, 0xe8);
    KEEP(carries);
    return (words)_mm512_ternarylogic_epi32((__m512i)counter, (__m512i)a, (__m512i)b, 0x96);
#else
    words either = a ^ b;
    KEEP(either);
    words carries = (a & b) | (either & counter);
    KEEP(carries);
    return counter ^ either;
#endif
}

/* An adder turns three planes into two, so each plane of a sum costs one. That takes two operations
 * with ternary logic, three with Arm's select, and otherwise at least four. */
static inline words add_two_planes(words counter, words a, words b) {
#if VECTOR_BYTES == 64
    counter = count_two(counter, a, b);
#elif defined(__aarch64__)
    words either = a ^ b;
    KEEP(either);
    words carries = (words)vbslq_u32((uint32x4_t)either, (uint32x4_t)counter, (uint32x4_t)a);
    KEEP(carries);
    counter ^= either;
#else
    words carries = (b | (a ^ counter)) ^ (counter ^ b);
    KEEP(carries);
    counter ^= b;
#endif
    KEEP(counter);
    return counter;
}
