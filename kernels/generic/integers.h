/* A register as lanes of integers. The file that includes this supplies its ISA's bytes.h, and then
 * defines the operations that C cannot spell. */
#pragma once

#include "common/rounding.h"
#include "variant.h"

typedef uint8_t uint8s __attribute__((vector_size(sizeof(byte_vector))));
typedef int16_t int16s __attribute__((vector_size(sizeof(byte_vector))));
typedef uint16_t uint16s __attribute__((vector_size(sizeof(byte_vector))));
typedef int32_t int32s __attribute__((vector_size(sizeof(byte_vector))));
typedef uint32_t uint32s __attribute__((vector_size(sizeof(byte_vector))));

/* Of each two neighbouring values, the lower or the higher: first that of `a`, then that of `b`. */
static inline byte_vector pair_int16s(byte_vector a, byte_vector b, bool high);
static inline byte_vector pair_bytes(byte_vector a, byte_vector b, bool high);
/* Each eight bytes of one half of the register, twice. */
static inline byte_vector repeat_eights(byte_vector bytes, bool high);
/* The lowest byte of each float, in order. */
static inline byte_vector low_bytes(const floats values[4]);
/* One signed byte of each lane, times BYTE_ENTRY_UNIT. */
static inline floats entries_in(byte_vector bytes, size_t byte);

static inline byte_vector lesser_bytes(byte_vector a, byte_vector b); /* unsigned */
static inline byte_vector positive_bytes(byte_vector bytes);          /* the others become 0 */
/* Adds the signed bytes' magnitudes, each to any lane. */
static inline int32s add_magnitudes(int32s sums, byte_vector bytes);
/* The products over 2^15, with halves rounded up. */
static inline int16s multiply_fractions(int16s values, int16s fractions);
/* A term is subtracted instead where its sign is negative. */
static inline int16s add_with_signs(int16s base, int16s terms, int16s signs);
static inline uint32s shift_left(uint32s words, uint32_t bits); /* 32 bits clear them */
static inline uint32s larger_words(uint32s a, uint32s b);
static inline uint32_t largest_word(uint32s words);
static inline int32_t sum_of_words(int32s words);

/* From 1 to LANES - 1 floats, then zeros. */
static inline floats load_first(const float *from, size_t count);
/* The sum of each eight neighbouring floats as a balanced tree, in any lanes. */
static inline floats sum_eights(const floats values[4]);

static inline byte_vector add_bytes(byte_vector a, byte_vector b) {
    return (byte_vector)((uint8s)a + (uint8s)b);
}

/* The four bytes at `from`, in each lane. */
static inline byte_vector repeat_word(const void *from) {
    return (byte_vector)((uint32s){0} + load_u32(from));
}

/* Within each 32-bit lane, byte j of vector i changes places with byte i of vector j. */
ALWAYS_INLINE void transpose_within_lanes(byte_vector vectors[4]) {
    byte_vector halves[4];
    UNROLLED for (size_t i = 0; i < 4; i++) halves[i] =
        pair_int16s(vectors[i % 2], vectors[i % 2 + 2], i / 2);
    UNROLLED for (size_t i = 0; i < 4; i++) vectors[i] =
        pair_bytes(halves[i / 2 * 2], halves[i / 2 * 2 + 1], i % 2);
}

/* A block's exact sums join the float sums. */
static inline void add_steps(float *sums, int32s steps, float step) {
    store_floats(sums,
                 multiply_add(__builtin_convertvector(steps, floats), step, load_floats(sums)));
}
