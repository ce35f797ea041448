/* Hamming search for many queries, on bit-sliced codes.
 *
 * A group of codes is transposed into planes, each of which holds one bit of all of them. The
 * distance is |q| + |c| - 2 |q & c|, and |q & c| is the sum of the planes where the query has a
 * one. A query with more ones than zeros sums the planes of its zeros instead. So it adds at most
 * half of the planes, with logic operations alone, and the sums are compared while they are still
 * sliced. Two queries have about half of their planes in common, and those are added only once. */
#pragma once

#include "base/bytes.h"

enum {
    SLICED_MAX_BYTES = 512,
    MAX_GROUP_CODES = 512,
    SLICED_PIECE = 16, /* codes are read in pieces of this many bytes, and so past their end */
    LISTED_AT_ONCE = 32,
    /* A group starts with a plane of zeros, and two counters. The first counts each code's zeros.
     * The second goes on from there with the planes that two queries share. */
    COUNTER_PLANES = 13,
    OWN_COUNTER = 1,
    SHARED_COUNTER = OWN_COUNTER + COUNTER_PLANES,
    LEADING_PLANES = SHARED_COUNTER + COUNTER_PLANES,
};

static inline size_t sliced_group_bytes(size_t group_codes, size_t bytes) {
    return (LEADING_PLANES + 8 * round_up(bytes, SLICED_PIECE)) * (group_codes / 8);
}

/* These are the planes that a query sums. Each place counts 64-bit words from the start of a
 * group. */
typedef struct {
    const uint16_t *places; /* padded to LISTED_AT_ONCE with the plane of zeros, which is at 0 */
    size_t count;
} plane_list;

static inline uint16_t place_of_plane(size_t bit, size_t group_codes) {
    return (uint16_t)((LEADING_PLANES + bit) * (group_codes / 64));
}

typedef struct {
    plane_list own;
    uint32_t shared; /* its other planes; with none, it starts from OWN_COUNTER */
    bool lists_zeros;
} sliced_query;

/* Groups are aligned to a cache line. */
typedef struct {
    /* Returns how many codes this ISA puts in a group. That is a power of two, from 64 to
     * MAX_GROUP_CODES. */
    size_t (*group_codes)(void);
    /* Transposes one group's codes into planes, and sets its first counter. */
    void (*slice)(const uint8_t *codes, size_t bytes, void *group);
    /* Sets the shared counter of each of `count` groups. */
    void (*add_shared)(plane_list shared, void *groups, size_t count, size_t bytes);
    /* Finds the first of `count` groups that has a distance below the bound. It returns a range of
     * that group's codes that holds all such distances, and writes the distances of that range. The
     * range counts from the first group's first code, and is empty if there is no such group.
     * `distances` has room for a group. */
    range (*find_codes)(const sliced_query *query, const void *groups, size_t count, size_t bytes,
                        uint32_t bound, uint32_t *distances);
} hamming_sliced_kernels;
