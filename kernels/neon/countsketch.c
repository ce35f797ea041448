#include "generic/countsketch.h"
#include "values.h"

/* A multiply-add by 1 takes its value from any lane. Compilers move the lane out first. */
#define ADD_LANE(lane) \
    __asm__("fmla %s0, %s1, %2.s[" #lane "]" : "+w"(sums[at[lane]]) : "w"(1.0f), "w"(values))

/* Asking for all the targets at once makes their loads pairs. */
ALWAYS_INLINE void add_lanes(const uint32_t *targets, floats values, float *sums) {
    size_t at[LANES] = {targets[0], targets[1], targets[2], targets[3]};
    __asm__("" : "+r"(at[0]), "+r"(at[1]), "+r"(at[2]), "+r"(at[3]));
    ADD_LANE(0);
    ADD_LANE(1);
    ADD_LANE(2);
    ADD_LANE(3);
}

ALWAYS_INLINE void scatter_known(row_keys lanes, column_key key, typed_values x, size_t count,
                                 uint32_t buckets, float *sums) {
    uint32_t targets[HASH_COLUMNS];
    float values[HASH_COLUMNS];
    size_t whole = count - count % STRIP_ROWS;
    for (size_t i = 0; i < whole; i += STRIP_ROWS) {
        uint32x4_t slots[QUARTERS];
        UNROLLED for (size_t q = 0; q < QUARTERS; q++) slots[q] =
            reduce_words(coarse_words(lanes, i + q * LANES, key), 2 * buckets);
        UNROLLED for (size_t q = 0; q < QUARTERS; q++)
            vst1q_u32(targets + i + q * LANES, vshrq_n_u32(slots[q], 1));
        UNROLLED for (size_t q = 0; q < QUARTERS; q++)
            store_floats(values + i + q * LANES,
                         xor_bits(load_values(x, i + q * LANES), vshlq_n_u32(slots[q], 31)));
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < whole; i += LANES)
        add_lanes(targets + i, load_floats(values + i), sums);
    for (size_t i = whole; i < count; i++) {
        uint32_t slot = reduce_word(coarse_word(lanes, i, key), 2 * buckets);
        sums[slot / 2] += negate_if(read_value(x, i), slot);
    }
}

static void scatter(row_keys lanes, column_key key, typed_values x, size_t count, uint32_t buckets,
                    float *sums) {
    WITH_KNOWN_TYPE(x, scatter_known(lanes, key, x, count, buckets, sums))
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
