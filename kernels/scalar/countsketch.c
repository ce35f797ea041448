#include "generic/countsketch.h"

/* A slot is twice the bucket, plus one for a negative sign. */
static void scatter(row_keys lanes, column_key key, const float *x, size_t count, uint32_t buckets,
                    float *restrict sums) {
    for (size_t i = 0; i < count; i++) {
        uint32_t slot = reduce_word(coarse_word(lanes, i, key), 2 * buckets);
        sums[slot / 2] += negate_if(x[i], slot);
    }
}

/* Without a 64-bit multiply, the compiler's vectors are slower than this loop as it stands. */
static inline uint64_t unvectorised(uint64_t column) {
#ifndef __AVX512DQ__
    __asm__("" : "+r"(column));
#endif
    return column;
}

static void place(const segment_keys *given, const uint64_t *columns, size_t count,
                  placement *restrict places) {
    const segment_keys keys = *given;
    for (size_t i = 0; i < count; i++)
        places[i] = place_in_segment(&keys, unvectorised(columns[i]));
}

void INSTALL(countsketch)(countsketch_kernels *kernels) {
    kernels->scatter = scatter;
    kernels->place = place;
}
