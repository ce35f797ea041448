#include "bytes.h"

typedef uint64_t bits __attribute__((vector_size(16), may_alias));

/* Where two inputs differ, the third decides. */
static inline bits majority(bits a, bits b, bits c) {
    return (bits)vbslq_u8((uint8x16_t)(a ^ b), (uint8x16_t)c, (uint8x16_t)a);
}

static inline bool any_set(bits a) {
    return vmaxvq_u32((uint32x4_t)a);
}

typedef struct {
    bits first, second;
} pair;

static inline pair pair_of(bits a, bits b) {
    return (pair){a, b};
}

/* The sum and the carry share an XOR, so an adder takes three operations. */
static inline bits add_pair(bits *sum, pair a) {
    bits carry = majority(a.first, a.second, *sum);
    *sum ^= a.first ^ a.second;
    return carry;
}

static inline pair add_pairs(bits *sum, pair a, pair b) {
    bits carry = add_pair(sum, a);
    return (pair){carry, add_pair(sum, b)};
}

#include "generic/hamming_sliced.h"

void INSTALL(hamming_sliced)(hamming_sliced_kernels *kernels) {
    kernels->group_codes = group_codes;
    kernels->slice = slice;
    kernels->add_shared = add_shared;
    kernels->find_codes = find_codes;
}
