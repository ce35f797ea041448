#include "generic/countsketch.h"
#include "lanes.h"

static inline void assign(uint32x4_t words, float32x4_t inputs, uint32_t buckets, uint32_t *targets,
                          float *values) {
    uint32x4_t slots = reduce_words(words, 2 * buckets);
    vst1q_u32(targets, vshrq_n_u32(slots, 1));
    vst1q_f32(values, xor_bits(inputs, vshlq_n_u32(slots, 31)));
}

static void scatter(row_keys lanes, column_key key, const float *x, size_t count, uint32_t buckets,
                    float *sums) {
    uint32_t targets[HASH_COLUMNS];
    float values[HASH_COLUMNS];
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
        assign(coarse_words(lanes, i, key), vld1q_f32(x + i), buckets, targets + i, values + i);
    if (i < count)
        assign(coarse_words(lanes, i, key), vreinterpretq_f32_u32(load_partial(x + i, count - i)),
               buckets, targets + i, values + i);
    scatter_add(targets, values, count, sums);
}

void INSTALL(countsketch)(countsketch_kernels *kernels) {
    kernels->scatter = scatter;
}
