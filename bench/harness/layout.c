#include "harness/layout.h"

#include <stdlib.h>

#include "base/random.h"

/* The largest block stays below the size at which malloc turns to fresh pages. */
enum { BLOCKS = 48, SIZE_CLASSES = 12, SMALLEST_BYTES = 32, STACK_BYTES = 1 << 16 };

void in_shuffled_layout(uint64_t seed, void (*work)(void *), void *state) {
    void *volatile blocks[BLOCKS];
    for (size_t i = 0; i < BLOCKS; i++) {
        seed = mix64(seed + 1);
        blocks[i] = malloc(1 + seed % ((size_t)SMALLEST_BYTES << i % SIZE_CLASSES));
    }
    volatile char *gap = __builtin_alloca(1 + mix64(seed) % STACK_BYTES);
    gap[0] = 0;
    work(state);
    (void)gap[0];
    for (size_t i = 0; i < BLOCKS; i++)
        free(blocks[i]);
}
