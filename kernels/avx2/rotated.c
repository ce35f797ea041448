#include "lanes.h"

static inline void add_lanes(const float *x, uint64_t bits, float *sums) {
    __m256i negative =
        _mm256_slli_epi32(_mm256_srlv_epi32(splat((uint32_t)bits), lane_numbers()), 31);
    __m256 inputs = xor_bits(_mm256_loadu_ps(x), negative);
    _mm256_storeu_ps(sums, _mm256_add_ps(_mm256_loadu_ps(sums), inputs));
}

static void add_signed(uint64_t signs, const float *x, size_t count, float *sums) {
    for (size_t start = 0; start < count; start += 64) {
        uint64_t bits = stream_key(signs, start / 64);
        size_t i = start, end = min_size(start + 64, count);
        for (; i + LANES <= end; i += LANES, bits >>= LANES) {
            prefetch_ahead(x + i);
            add_lanes(x + i, bits, sums + i);
        }
        for (; i < end; i++, bits >>= 1)
            sums[i] += negate_if(x[i], (uint32_t)bits);
    }
}

void INSTALL(rotated)(kernel_table *table) {
    table->add_signed = add_signed;
}
