/* Bit-sliced counters: level i of one holds bit i of the count of each code. The file that includes
 * this supplies the type `bits`, with C's logic operators, and these steps of a carry-save adder:
 *
 *     pair pair_of(a, b)           two inputs of one weight, in any form
 *     pair add_pairs(&sum, a, b)   adds four inputs to the sum, and returns its two carries
 *     bits add_pair(&sum, a)       adds two, and returns the carry */
#pragma once

#include "variant.h"

/* The lowest levels stay in registers while planes are added. */
enum { HELD_LEVELS = 5, SHORT_LEVELS = 8, MIDDLE_LEVELS = 10, MAX_LEVELS = COUNTER_PLANES };

static inline bits plane_at(const void *group, size_t place) {
    return *(const bits *)((const uint64_t *)group + place);
}

ALWAYS_INLINE pair add_4(bits *held, const void *group, const uint16_t *places) {
    return add_pairs(held, pair_of(plane_at(group, places[0]), plane_at(group, places[1])),
                     pair_of(plane_at(group, places[2]), plane_at(group, places[3])));
}

ALWAYS_INLINE pair add_8(bits *held, const void *group, const uint16_t *places) {
    pair first = add_4(held, group, places);
    return add_pairs(held + 1, first, add_4(held, group, places + 4));
}

ALWAYS_INLINE pair add_16(bits *held, const void *group, const uint16_t *places) {
    pair first = add_8(held, group, places);
    return add_pairs(held + 2, first, add_8(held, group, places + 8));
}

/* Returns the carry out of the held levels. */
ALWAYS_INLINE bits add_32(bits *held, const void *group, const uint16_t *places) {
    pair first = add_16(held, group, places);
    return add_pair(held + 4, add_pairs(held + 3, first, add_16(held, group, places + 16)));
}

/* A query's counter starts at the code's zeros, and gains 2 for each listed plane that has a one.
 * So it stays within one and a half times the bits. There are only three lengths of counter, so
 * that each can have unrolled loops. */
static inline size_t levels_for(size_t bytes) {
    size_t most = 12 * bytes + 1;
    return most >> SHORT_LEVELS == 0    ? SHORT_LEVELS
           : most >> MIDDLE_LEVELS == 0 ? MIDDLE_LEVELS
                                        : MAX_LEVELS;
}

/* A code's distance is `offset + sign * counter`. It is below the bound if the counter is at least
 * `turning_point`, or, where the sign is positive, if the counter is not. */
typedef struct {
    int32_t offset, sign;
    uint32_t turning_point;
} counter_reading;

static inline counter_reading reading_for(const sliced_query *query, size_t bytes, uint32_t bound) {
    uint32_t size = 8 * (uint32_t)bytes, listed = (uint32_t)query->own.count + query->shared;
    bound = bound > size ? size + 1 : bound;
    return query->lists_zeros
               ? (counter_reading){-(int32_t)listed, 1, listed + bound}
               : (counter_reading){(int32_t)(listed + size), -1, listed + size + 1 - bound};
}

/* For counting a code's own ones. */
static inline plane_list list_all_planes(size_t bytes, size_t group_codes, uint16_t *places) {
    size_t padded = round_up(8 * bytes, LISTED_AT_ONCE);
    for (uint16_t i = 0; i < (uint16_t)(8 * bytes); i++)
        places[i] = place_of_plane(i, group_codes);
    memset(places + 8 * bytes, 0, (padded - 8 * bytes) * sizeof *places);
    return (plane_list){places, 8 * bytes};
}
