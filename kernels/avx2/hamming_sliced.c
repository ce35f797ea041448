#include "bytes.h"

typedef uint64_t bits __attribute__((vector_size(32), may_alias));

static inline bits majority(bits a, bits b, bits c) {
    return (a & (b | c)) | (b & c);
}

static inline bool any_set(bits a) {
    return !_mm256_testz_si256((__m256i)a, (__m256i)a);
}

#include "generic/hamming_sliced_pairs.h"

#include "generic/hamming_sliced.h"

void INSTALL(hamming_sliced)(hamming_sliced_kernels *kernels) {
    kernels->group_codes = group_codes;
    kernels->slice = slice;
    kernels->add_shared = add_shared;
    kernels->find_codes = find_codes;
}
