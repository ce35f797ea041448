#include "lanes.h"

static inline void add_lanes(const float *x, __mmask16 negative, __mmask16 present, float *sums) {
    __m512 inputs = _mm512_maskz_loadu_ps(present, x);
    inputs = _mm512_mask_xor_ps(inputs, negative, inputs, _mm512_set1_ps(-0.0f));
    _mm512_mask_storeu_ps(sums, present,
                          _mm512_add_ps(_mm512_maskz_loadu_ps(present, sums), inputs));
}

static void add_signed(uint64_t signs, const float *x, size_t count, float *sums) {
    size_t start = 0;
    for (; start + 64 <= count; start += 64) {
        uint64_t bits = stream_key(signs, start / 64);
        UNROLLED for (size_t i = 0; i < 64; i += LANES) {
            prefetch_ahead(x + start + i);
            add_lanes(x + start + i, (__mmask16)(bits >> i), 0xffff, sums + start + i);
        }
    }
    uint64_t bits = stream_key(signs, start / 64);
    for (; start < count; start += LANES, bits >>= LANES) {
        prefetch_ahead(x + start);
        add_lanes(x + start, (__mmask16)bits, first_lanes(count - start), sums + start);
    }
}

void INSTALL(rotated)(kernel_table *table) {
    table->add_signed = add_signed;
}
