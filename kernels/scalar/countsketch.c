#include "variant.h"

/* A slot is twice the bucket, plus one for a negative sign. */
static void countsketch(row_keys lanes, column_key key, const float *x, size_t count,
                        uint32_t buckets, float *restrict sums) {
    for (size_t i = 0; i < count; i++) {
        uint32_t slot = reduce_word(coarse_word(lanes, i, key), 2 * buckets);
        sums[slot / 2] += negate_if(x[i], slot);
    }
}

void INSTALL(countsketch)(kernel_table *table) {
    table->countsketch = countsketch;
}
