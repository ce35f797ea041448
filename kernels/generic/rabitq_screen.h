/* The screen of a table scan. The file that includes this supplies its `lanes.h`, and `load_sums`,
 * `fused`, and `lanes_within`, which has a bit for each key that is not above a bound. */
#pragma once

ALWAYS_INLINE floats keys_at(const row_terms *rows, const uint32_t *sums, size_t first,
                             query_terms query, bool is_distance, bool has_errors) {
    floats along = load_floats(rows->along + first), keys = along * -query.along;
    if (is_distance) {
        floats apart = along - query.along, length = load_floats(rows->length + first);
        keys = fused(apart, apart, length * length);
    }
    if (has_errors)
        keys = multiply_add(load_floats(rows->error + first), -query.reach, keys);
    floats zero = (floats){0} + query.zero * query.step;
    return fused(load_floats(rows->slope + first),
                 multiply_add(load_sums(sums + first), -query.step, zero), keys);
}

/* Few rows survive, so one branch serves several vectors. */
ALWAYS_INLINE size_t screen_by(const row_terms *rows, const uint32_t *sums, size_t count,
                               query_terms query, bool is_distance, bool has_errors, float bound,
                               survivor *restrict survivors) {
    enum { VECTORS = 4 };
    size_t found = 0;
    for (size_t first = 0; first < count; first += VECTORS * LANES) {
        floats keys[VECTORS];
        uint64_t within = 0;
        UNROLLED for (size_t v = 0; v < VECTORS; v++) {
            keys[v] = keys_at(rows, sums, first + v * LANES, query, is_distance, has_errors);
            within |= (uint64_t)lanes_within(keys[v], bound) << v * LANES;
        }
        if (__builtin_expect(!within, 1))
            continue;
        float each[VECTORS * LANES];
        UNROLLED for (size_t v = 0; v < VECTORS; v++) store_floats(each + v * LANES, keys[v]);
        for (within &= UINT64_MAX >> (64 - min_size(count - first, 64)); within;
             within &= within - 1) {
            size_t i = (size_t)__builtin_ctzll(within);
            survivors[found++] = (survivor){(uint32_t)(first + i), each[i]};
        }
    }
    return found;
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
