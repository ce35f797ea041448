/* The bit-sliced scan in vectors, with one vector for each plane. The file that includes this
 * supplies its `bytes.h`, the adders of hamming_sliced_sums.h on `bits`, which is a vector of
 * 64-bit lanes, and `majority` and `any_set`. */
#pragma once

#include "generic/hamming_sliced_sums.h"

enum { GROUP_CODES = 8 * sizeof(bits) };

static size_t group_codes(void) {
    return GROUP_CODES;
}

static inline bits filled_with(size_t lowest_bit) {
    return (bits){0} - (lowest_bit & 1);
}

/* Bit i of each byte of vector j changes places with bit j of that byte of vector i. */
ALWAYS_INLINE void transpose_bits(bits vectors[8]) {
    static const uint64_t masks[] = {0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f};
    UNROLLED for (size_t stage = 0; stage < 3; stage++) {
        UNROLLED for (size_t i = 0; i < 8; i++) {
            size_t apart = (size_t)1 << stage;
            if (i & apart)
                continue;
            bits moved = (vectors[i] >> apart ^ vectors[i + apart]) & masks[stage];
            vectors[i + apart] ^= moved;
            vectors[i] ^= moved << apart;
        }
    }
}

ALWAYS_INLINE void add_planes(bits *counter, size_t levels, const bits *group, plane_list list) {
    for (size_t i = 0; i < list.count; i += LISTED_AT_ONCE) {
        bits carry = add_32(counter, group, list.places + i);
        UNROLLED for (size_t level = HELD_LEVELS; level < levels; level++) {
            bits before = counter[level];
            counter[level] = before ^ carry;
            carry &= before;
        }
    }
}

/* The ones are counted on top of the complement of the size. That sum's complement is the zeros. */
static void count_zeros(bits *group, size_t bytes) {
    uint16_t places[8 * SLICED_MAX_BYTES];
    bits counter[MAX_LEVELS];
    UNROLLED for (size_t level = 0; level < MAX_LEVELS; level++) counter[level] =
        filled_with(~(8 * bytes) >> level);
    add_planes(counter, MAX_LEVELS, group, list_all_planes(bytes, GROUP_CODES, places));
    UNROLLED for (size_t level = 0; level < MAX_LEVELS; level++) group[OWN_COUNTER + level] =
        ~counter[level];
}

static void slice(const uint8_t *codes, size_t bytes, void *sliced) {
    bits *group = sliced, *planes = group + LEADING_PLANES;
    group[0] = filled_with(0);
    for (size_t eighth = 0; eighth < 8; eighth++, codes += VECTOR_CODES * bytes)
        for (size_t at = 0; at < bytes; at += PIECE_BYTES) {
            byte_vector vectors[PIECE_BYTES];
            prefetch_group(codes, bytes, at);
            transpose_bytes(codes + at, bytes, false, vectors);
            UNROLLED for (size_t i = 0; i < PIECE_BYTES; i++) planes[8 * (at + i) + eighth] =
                (bits)vectors[i];
        }
    for (size_t at = 0; at < bytes; at++)
        transpose_bits(planes + 8 * at);
    count_zeros(group, bytes);
}

ALWAYS_INLINE void share_with_levels(plane_list shared, bits *group, size_t count, size_t bytes,
                                     size_t levels) {
    for (; count; count--, group += sliced_group_bytes(GROUP_CODES, bytes) / sizeof *group) {
        bits counter[MAX_LEVELS];
        UNROLLED for (size_t level = 0; level < levels; level++) counter[level] =
            group[OWN_COUNTER + level];
        add_planes(counter + 1, levels - 1, group, shared);
        UNROLLED for (size_t level = 0; level < levels; level++) group[SHARED_COUNTER + level] =
            counter[level];
    }
}

static void add_shared(plane_list shared, void *groups, size_t count, size_t bytes) {
    if (levels_for(bytes) == SHORT_LEVELS)
        share_with_levels(shared, groups, count, bytes, SHORT_LEVELS);
    else if (levels_for(bytes) == MIDDLE_LEVELS)
        share_with_levels(shared, groups, count, bytes, MIDDLE_LEVELS);
    else
        share_with_levels(shared, groups, count, bytes, MAX_LEVELS);
}

/* Bit i of each byte of a plane belongs to eighth i of the group. */
static inline range marked_eighths(bits marks) {
    uint64_t any = 0;
    UNROLLED for (size_t i = 0; i < sizeof marks / sizeof any; i++) any |= marks[i];
    UNROLLED for (int shift = 32; shift >= 8; shift /= 2) any |= any >> shift;
    size_t first = (size_t)__builtin_ctzll(any), end = 64 - (size_t)__builtin_clzll(any % 256);
    return (range){first * VECTOR_CODES, (end - first) * VECTOR_CODES};
}

/* Transposing the levels back gives the counts' low and high bytes, in the order of the codes. */
ALWAYS_INLINE void write_distances(const bits *counter, size_t levels, counter_reading reading,
                                   range codes, uint32_t *restrict distances) {
    bits halves[16];
    UNROLLED for (size_t level = 0; level < 16; level++) halves[level] =
        level < levels ? counter[level] : filled_with(0);
    transpose_bits(halves);
    transpose_bits(halves + 8);
    const uint8_t *low = (const uint8_t *)halves + codes.first, *high = low + GROUP_CODES;
    for (size_t first = 0; first < codes.count; first += VECTOR_CODES) {
#pragma GCC unroll 1
        for (size_t i = first; i < first + VECTOR_CODES; i++)
            distances[i] = (uint16_t)(reading.offset + reading.sign * (low[i] | high[i] << 8));
    }
}

/* The comparison is the carry out of the counter minus the turning point. */
ALWAYS_INLINE range find_with_levels(const sliced_query *query, const bits *group, size_t count,
                                     size_t bytes, size_t levels, uint32_t bound,
                                     uint32_t *distances) {
    static const _Alignas(64)
        uint64_t fills[2][8] = {{~0ull, ~0ull, ~0ull, ~0ull, ~0ull, ~0ull, ~0ull, ~0ull}};
    counter_reading reading = reading_for(query, bytes, bound);
    size_t start = query->shared ? SHARED_COUNTER : OWN_COUNTER;
    for (size_t index = 0; index < count;
         index++, group += sliced_group_bytes(GROUP_CODES, bytes) / sizeof *group) {
        bits counter[MAX_LEVELS], reached = filled_with(1);
        UNROLLED for (size_t level = 0; level < levels; level++) counter[level] =
            group[start + level];
        add_planes(counter + 1, levels - 1, group, query->own);
        /* This keeps the compiler from working out all the fills first, and spilling them. */
        uint32_t point = reading.turning_point;
        __asm__ volatile("" : "+r"(point));
        UNROLLED for (size_t level = 0; level < levels; level++) reached =
            majority(reached, counter[level], plane_at(fills[point >> level & 1], 0));
        bits below = reached ^ plane_at(fills[!query->lists_zeros], 0);
        if (any_set(below)) {
            range codes = marked_eighths(below);
            write_distances(counter, levels, reading, codes, distances);
            return (range){index * GROUP_CODES + codes.first, codes.count};
        }
    }
    return (range){0};
}

static range find_codes(const sliced_query *query, const void *groups, size_t count, size_t bytes,
                        uint32_t bound, uint32_t *distances) {
    switch (levels_for(bytes)) {
    case SHORT_LEVELS:
        return find_with_levels(query, groups, count, bytes, SHORT_LEVELS, bound, distances);
    case MIDDLE_LEVELS:
        return find_with_levels(query, groups, count, bytes, MIDDLE_LEVELS, bound, distances);
    default:
        return find_with_levels(query, groups, count, bytes, MAX_LEVELS, bound, distances);
    }
}
