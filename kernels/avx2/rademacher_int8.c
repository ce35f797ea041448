#include "integers.h"

/* 8 sums, 4 vectors of nibbles, 2 tables and 2 picks fill the 16 registers. */
enum { LOOK_UP_VECTORS = 2, TILE_ROWS = 64 };

#include "generic/sign_shuffles.h"

#include "generic/rademacher_int8.h"
#include "generic/sign_terms.h"

void INSTALL(rademacher_int8)(rademacher_int8_kernels *kernels) {
    kernels->signs = (rounded_kernels){add_sign_block, add_sign_terms};
}
