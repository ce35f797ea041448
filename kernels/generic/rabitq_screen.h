/* The screen of a table scan. The file that includes this supplies its `lanes.h`, and `load_sums`,
 * `fused`, and `lanes_within`, which has a bit for each key that is not above its bound. */
#pragma once

typedef struct {
    floats along, length, slope, error;
} term_vectors;

ALWAYS_INLINE floats keys_of(term_vectors rows, const uint32_t *sums, query_terms query,
                             bool is_distance, bool has_errors) {
    floats apart = rows.along - query.along;
    floats keys = rows.along * -query.along;
    if (is_distance)
        keys = fused(apart, apart, rows.length * rows.length);
    if (has_errors)
        keys = multiply_add(rows.error, -query.reach, keys);
    floats zero = (floats){0} + query.zero * query.step;
    return fused(rows.slope, multiply_add(load_sums(sums), -query.step, zero), keys);
}

/* `within` and the keys are those of up to 64 rows from `first` on. Returns the end of the list. */
static inline survivor *list_survivors(uint64_t within, const float *keys, size_t first,
                                       size_t count, survivor *restrict survivors) {
    for (within &= UINT64_MAX >> (64 - min_size(count - first, 64)); within; within &= within - 1) {
        size_t i = (size_t)__builtin_ctzll(within);
        *survivors++ = (survivor){(uint32_t)(first + i), keys[i]};
    }
    return survivors;
}

/* Few rows survive, so one branch serves several vectors. */
ALWAYS_INLINE size_t screen_by(const row_terms *rows, const uint32_t *sums, size_t count,
                               query_terms query, bool is_distance, bool has_errors, float bound,
                               survivor *restrict survivors) {
    enum { VECTORS = 4 };
    survivor *end = survivors;
    for (size_t first = 0; first < count; first += VECTORS * LANES) {
        floats keys[VECTORS];
        uint64_t within = 0;
        UNROLLED for (size_t v = 0; v < VECTORS; v++) {
            size_t at = first + v * LANES;
            term_vectors terms = {load_floats(rows->along + at), load_floats(rows->length + at),
                                  load_floats(rows->slope + at),
                                  has_errors ? load_floats(rows->error + at) : (floats){0}};
            keys[v] = keys_of(terms, sums + at, query, is_distance, has_errors);
            within |= (uint64_t)lanes_within(keys[v], (floats){0} + bound) << v * LANES;
        }
        if (__builtin_expect(!within, 1))
            continue;
        float each[VECTORS * LANES];
        UNROLLED for (size_t v = 0; v < VECTORS; v++) store_floats(each + v * LANES, keys[v]);
        end = list_survivors(within, each, first, count, end);
    }
    return (size_t)(end - survivors);
}

static size_t screen(const row_terms *rows, const uint32_t *sums, size_t count,
                     const query_terms *query, float bound, survivor *survivors) {
    if (query->reach != 0)
        return query->is_distance
                   ? screen_by(rows, sums, count, *query, true, true, bound, survivors)
                   : screen_by(rows, sums, count, *query, false, true, bound, survivors);
    return query->is_distance
               ? screen_by(rows, sums, count, *query, true, false, bound, survivors)
               : screen_by(rows, sums, count, *query, false, false, bound, survivors);
}
