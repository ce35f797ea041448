/* The probes of the integer units, for probe_loops.c. The newer instructions are in assembly,
 * because that file is built without them. Only a cell whose kernel uses one has its probe run. */
#pragma once

#include "base/platform.h"
#include "harness/probe_vectors.h"

typedef uint16_t halves __attribute__((vector_size(VECTOR_BYTES)));

// NOLINTBEGIN(bugprone-macro-parentheses): `text` must stay a bare string
#define INSTRUCTION(text, sums, a, b) \
    __asm__ volatile(text : "+" REGISTER(sums) : REGISTER(a), REGISTER(b))
// NOLINTEND(bugprone-macro-parentheses)

/* Each of these adds four products in each lane. */
#ifdef __aarch64__
static inline words add_products(words sums, words a, words b) {
    int16x8_t low = vmull_s8(vget_low_s8((int8x16_t)a), vget_low_s8((int8x16_t)b));
    return (words)vpadalq_s16((int32x4_t)sums, vmlal_high_s8(low, (int8x16_t)a, (int8x16_t)b));
}
#else
/* Winograd's form has the fewest multiplications. */
static inline words add_products(words sums, words a, words b) {
    words front = (words)((halves)a + (halves)b), back = (words)((halves)a - (halves)b);
    return sums + MULTIPLY_PAIRS(front, back);
}
#endif

static inline words add_dots(words sums, words a, words b) {
#ifdef __ARM_FEATURE_DOTPROD
    INSTRUCTION("sdot %0.4s, %1.16b, %2.16b", sums, a, b);
#elif defined(__aarch64__) && defined(HAS_NEON_DOTPROD)
    /* GNU's assembler takes the extension only on top of Armv8.2. */
    INSTRUCTION(".arch armv8.2-a+dotprod\n sdot %0.4s, %1.16b, %2.16b", sums, a, b);
#elif VECTOR_BYTES == 64
    INSTRUCTION("vpdpbusd %2, %1, %0", sums, a, b);
#elif VECTOR_BYTES == 32 && defined(HAS_AVX2_VNNI)
    INSTRUCTION("%{vex%} vpdpbusd %2, %1, %0", sums, a, b);
#else
    sums = add_products(sums, a, b);
#endif
    return sums;
}

/* Each of these looks up eight columns' sum for each byte, and adds it to wider lanes. */
static inline words add_shuffled_picks(words sums, words nibbles, words table) {
    words low = SHUFFLE(table, nibbles), high = SHUFFLE(nibbles, table), upper = table;
    halves picks = (halves)low + (halves)high;
    upper = (words)((halves)upper + (picks >> 8));
    KEEP(upper);
    return (words)((halves)sums + picks);
}

static inline words add_permuted_picks(words sums, words nibbles, words table) {
#if VECTOR_BYTES == 64
    words low, high;
    __asm__ volatile("vpermb %2, %1, %0" : "=v"(low) : "v"(nibbles), "v"(table));
    __asm__ volatile("vpermb %2, %1, %0" : "=v"(high) : "v"(nibbles), "v"(table));
    return add_dots(sums, low + high, table);
#else
    return add_shuffled_picks(sums, nibbles, table);
#endif
}

/* Returns the products that `steps` rounds of AMX's multiplication have added. */
static inline double multiply_tiles(size_t steps) {
#if VECTOR_BYTES == 64 && defined(HAS_AMX)
    /* This is palette 1, with eight tiles of 16 lines of 64 bytes. */
    _Alignas(64) uint8_t shapes[64] = {1};
    for (size_t tile = 0; tile < 8; tile++)
        shapes[16 + 2 * tile] = 64, shapes[48 + tile] = 16;
    if (!ssk_request_tiles())
        return 0;
    __asm__ volatile("ldtilecfg %0" : : "m"(shapes));
    for (size_t step = 0; step < steps / 16; step++)
        __asm__ volatile("tdpbsud %%tmm6, %%tmm4, %%tmm0\n tdpbsud %%tmm7, %%tmm4, %%tmm1\n"
                         "tdpbsud %%tmm6, %%tmm5, %%tmm2\n tdpbsud %%tmm7, %%tmm5, %%tmm3" ::);
    __asm__ volatile("tilerelease" ::);
    return (double)steps / 16 * 4 * 16 * 16 * 64;
#else
    (void)steps;
    return 0;
#endif
}
