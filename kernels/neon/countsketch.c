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

static void place_run(row_keys lanes, column_key key, size_t count, uint32_t first,
                      uint32_t buckets, landing_place *restrict places) {
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        uint32x4_t slots = reduce_words(coarse_words(lanes, i, key), 2 * buckets);
        uint32x4x2_t fields = {{((slots >> 1) + first) * LANDING_UNIT,
                                slots << 31 | vreinterpretq_u32_f32(vdupq_n_f32(1))}};
        vst2q_u32((uint32_t *)(places + i), fields);
    }
    for (; i < count; i++)
        places[i] = landing_of(coarse_word(lanes, i, key), first, buckets);
}

typedef float64x2_t doubles;

static inline doubles add_squares(const float *from, doubles sums) {
    doubles wide = vcvt_f64_f32(vld1_f32(from));
    return vfmaq_f64(sums, wide, wide);
}

enum { COLUMNS_AT_ONCE = 4 };

ALWAYS_INLINE void load_columns(const float *const rows[LANES], size_t first, floats columns[4]) {
    UNROLLED for (size_t i = 0; i < 4; i++) columns[i] = load_floats(rows[i] + first);
    transpose_fours(columns);
}

#include "generic/countsketch_batch.h"

void INSTALL(countsketch)(countsketch_kernels *kernels) {
    kernels->scatter = scatter;
    kernels->place_run = place_run;
    kernels->scatter_batch = scatter_batch;
}
