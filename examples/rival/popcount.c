/* A kernel of your own, to race against simsketch's:
 *
 *     scripts/bench --rival examples/rival/popcount.c --kernel hamming
 *
 * kernels/families/hamming.h is its contract. The file is compiled for this CPU, so it may use any
 * intrinsics that the CPU has. */
#include "variant.h"

static uint64_t distance(const uint8_t *a, const uint8_t *b, size_t bytes) {
    uint64_t count = 0;
    size_t i = 0;
    for (; i + 8 <= bytes; i += 8)
        count += (uint64_t)__builtin_popcountll(load_u64(a + i) ^ load_u64(b + i));
    for (; i < bytes; i++)
        count += (uint64_t)__builtin_popcount(a[i] ^ b[i]);
    return count;
}

/* The slots that this leaves alone keep simsketch's kernels. */
void INSTALL(hamming)(hamming_kernels *kernels) {
    kernels->distance = distance;
}
