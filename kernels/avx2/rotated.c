#include "lanes.h"

/* Lane i is negated by bit first + i, which a shift takes to the sign's place. */
static inline void add_lanes(const float *x, uint32_t bits, uint32_t first, float *sums) {
    __m256i moved =
        _mm256_sllv_epi32(splat(bits), _mm256_sub_epi32(splat(31 - first), lane_numbers()));
    __m256 inputs = xor_bits(_mm256_loadu_ps(x), _mm256_and_si256(moved, splat(0x80000000)));
    _mm256_storeu_ps(sums, _mm256_add_ps(_mm256_loadu_ps(sums), inputs));
}

static void add_signed(uint64_t signs, const float *x, size_t count, float *sums) {
    for (size_t start = 0; start < count; start += 64) {
        uint64_t bits = stream_key(signs, start / 64);
        size_t i = start, end = min_size(start + 64, count);
        for (; i + 32 <= end; i += 32, bits >>= 32) {
            prefetch_ahead(x + i);
            prefetch_ahead(x + i + 16);
            UNROLLED for (uint32_t first = 0; first < 32; first += LANES)
                add_lanes(x + i + first, (uint32_t)bits, first, sums + i + first);
        }
        for (; i + LANES <= end; i += LANES, bits >>= LANES)
            add_lanes(x + i, (uint32_t)bits, 0, sums + i);
        for (; i < end; i++, bits >>= 1)
            sums[i] += negate_if(x[i], (uint32_t)bits);
    }
}

void INSTALL(rotated)(kernel_table *table) {
    table->add_signed = add_signed;
}
