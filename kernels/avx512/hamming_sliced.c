#include "bytes.h"

typedef uint64_t bits __attribute__((vector_size(64), may_alias));

static inline bits majority(bits a, bits b, bits c) {
    return (bits)_mm512_ternarylogic_epi32((__m512i)a, (__m512i)b, (__m512i)c, MAJORITY);
}

static inline bool any_set(bits a) {
    return _mm512_test_epi32_mask((__m512i)a, (__m512i)a);
}

typedef struct {
    bits first, second;
} pair;

static inline pair pair_of(bits a, bits b) {
    return (pair){a, b};
}

/* The carry follows from the new sum, so each operation may overwrite a spent input. */
static inline bits add_pair(bits *sum, pair a) {
    enum { A_IF_EQUAL_ELSE_NOT_C = 0xd4 };
    *sum = (bits)_mm512_ternarylogic_epi32((__m512i)*sum, (__m512i)a.first, (__m512i)a.second,
                                           XOR_ALL);
    return (bits)_mm512_ternarylogic_epi32((__m512i)a.first, (__m512i)a.second, (__m512i)*sum,
                                           A_IF_EQUAL_ELSE_NOT_C);
}

/* The first adder does not wait for the sum. */
static inline pair add_pairs(bits *sum, pair a, pair b) {
    bits carry = add_pair(&b.first, a);
    return (pair){carry, add_pair(sum, b)};
}

#include "generic/hamming_sliced.h"

void INSTALL(hamming_sliced)(hamming_sliced_kernels *kernels) {
    kernels->group_codes = group_codes;
    kernels->slice = slice;
    kernels->add_shared = add_shared;
    kernels->find_codes = find_codes;
}
