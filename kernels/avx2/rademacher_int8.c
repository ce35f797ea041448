#include "integers.h"

enum { LOOK_UP_VECTORS = 4, TILE_ROWS = 32 };

#include "generic/sign_shuffles.h"

#include "generic/rademacher_int8.h"
#include "generic/sign_terms.h"

void INSTALL(rademacher_int8)(rademacher_int8_kernels *kernels) {
    kernels->signs = (rounded_kernels){add_sign_block, add_sign_terms};
}
