#include "variant.h"

static void add_signed(uint64_t signs, const float *x, size_t count, float *restrict sums) {
    uint64_t key = 0;
    for (size_t start = 0; start < count; start += 32, key >>= 32) {
        if (start % 64 == 0)
            key = stream_key(signs, start / 64);
        uint32_t bits = (uint32_t)key, length = (uint32_t)min_size(32, count - start);
        for (uint32_t i = 0; i < length; i++)
            sums[start + i] += negate_if(x[start + i], bits >> i);
    }
}

void INSTALL(rotated)(kernel_table *table) {
    table->add_signed = add_signed;
}
