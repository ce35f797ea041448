/* The planes of a bit-sliced group that each of two queries adds. */
#pragma once

#include "kernels.h"

typedef struct {
    plane_list shared;
    sliced_query queries[2];
} query_pair;

/* The room for a pair's lists. A query has at most half of the planes, and each list is padded. */
static inline size_t places_in_pair(size_t bytes) {
    return 8 * bytes + 3 * LISTED_AT_ONCE;
}

/* The second code is NULL if the first is alone. */
query_pair ssk_list_planes(const kernel_table *kernels, const uint8_t *const codes[2], size_t bytes,
                           uint16_t *places);
