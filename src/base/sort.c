#include "base/sort.h"

#include "base/bytes.h"

enum { SHORT_RUN = 24, MAX_RADIX_BITS = 10 };

static void insertion_sort(const uint64_t *from, size_t count, uint64_t *to) {
    for (size_t i = 0; i < count; i++) {
        uint64_t value = from[i];
        size_t at = i;
        for (; at > 0 && to[at - 1] > value; at--)
            to[at] = to[at - 1];
        to[at] = value;
    }
}

/* Spreads the values over about twice as many buckets by their highest differing bits. Few then
 * share a bucket, so one insertion pass finishes. Each level settles six bits or more. */
void ssk_sort(uint64_t *values, size_t count, uint64_t *spare) {
    if (count <= SHORT_RUN) {
        insertion_sort(values, count, values);
        return;
    }
    uint64_t differing = 0;
    for (size_t i = 0; i < count; i++)
        differing |= values[i] ^ values[0];
    if (!differing)
        return;
    size_t bits = min_size(min_size(bit_length(count) + 1, MAX_RADIX_BITS), bit_length(differing));
    size_t shift = bit_length(differing) - bits, buckets = (size_t)1 << bits;

    size_t next[1 << MAX_RADIX_BITS], total = 0, fullest = 0;
    memset(next, 0, buckets * sizeof *next);
    for (size_t i = 0; i < count; i++)
        next[(values[i] >> shift) & (buckets - 1)]++;
    for (size_t bucket = 0; bucket < buckets; bucket++) {
        size_t held = next[bucket];
        fullest = max_size(fullest, held);
        next[bucket] = total;
        total += held;
    }
    for (size_t i = 0; i < count; i++)
        spare[next[(values[i] >> shift) & (buckets - 1)]++] = values[i];

    if (fullest > SHORT_RUN)
        for (size_t bucket = 0, start = 0; bucket < buckets; start = next[bucket++])
            ssk_sort(spare + start, next[bucket] - start, values + start);
    insertion_sort(spare, count, values);
}

size_t ssk_sort_distinct(uint64_t *values, size_t count, uint64_t *spare) {
    ssk_sort(values, count, spare);
    size_t kept = count > 0;
    for (size_t i = 1; i < count; i++)
        if (values[i] != values[kept - 1])
            values[kept++] = values[i];
    return kept;
}
