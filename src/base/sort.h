#pragma once

#include <stddef.h>
#include <stdint.h>

/* Ascending, in linear time on hashes. `spare` needs room for `count` values. */
void ssk_sort(uint64_t *values, size_t count, uint64_t *spare);
/* Also drops repeats, and returns how many values are left. */
size_t ssk_sort_distinct(uint64_t *values, size_t count, uint64_t *spare);

/* The first position in ascending `values` that holds `wanted` or more. */
static inline size_t lower_bound(const uint64_t *values, size_t count, uint64_t wanted) {
    size_t low = 0;
    while (low < count) {
        size_t middle = low + (count - low) / 2;
        if (values[middle] < wanted)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

/* For qsort's comparators. */
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))
