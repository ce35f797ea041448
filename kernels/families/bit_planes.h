/* Counting what sparse binary rows share with a query, from rows that are kept as planes. A plane
 * holds one bit of many rows, so only the planes of the query's ones are read. */
#pragma once

#include "base/bytes.h"

enum {
    PLANES_AT_ONCE = 8,
    PLANE_UNIT = 8, /* a plane has a multiple of this many words */
    LEAST_LEVELS = 3,
};

typedef struct {
    /* Adds planes of `words` words to a counter, whose level i is a plane with bit i of each row's
     * count. Its levels lie back to back, and are enough. Meanwhile it fetches the `next` planes.
     */
    void (*add)(const uint64_t *const planes[PLANES_AT_ONCE],
                const uint64_t *const next[PLANES_AT_ONCE], size_t words, size_t levels,
                uint64_t *counter);
    /* Finds the first PLANE_UNIT words from `first` on in which a count is at least `least`, which
     * must fit the levels. It marks those rows, and returns the first word, or else `words`. */
    size_t (*find)(const uint64_t *counter, size_t words, size_t levels, size_t least, size_t first,
                   uint64_t marks[PLANE_UNIT]);
} bit_planes_kernels;
