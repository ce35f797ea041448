/* The file that includes this supplies the type `bits`, of one or more 64-bit words. */
#pragma once

#include "variant.h"

enum { WORDS = sizeof(bits) / sizeof(uint64_t) };

static inline bits load_bits(const uint64_t *from) {
    bits loaded;
    memcpy(&loaded, from, sizeof loaded);
    return loaded;
}

static inline void store_bits(uint64_t *to, bits stored) {
    memcpy(to, &stored, sizeof stored);
}

/* A full adder on every bit position: adds a and b to *sum and returns the carry. */
static inline bits add_bits(bits *sum, bits a, bits b) {
    bits either = a ^ b, carry = (a & b) | (either & *sum);
    *sum ^= either;
    return carry;
}

ALWAYS_INLINE void add_words(const uint64_t *const planes[PLANES_AT_ONCE], size_t at, size_t words,
                             size_t levels, uint64_t *counter) {
    bits low[LEAST_LEVELS], twos[4], fours[2];
    UNROLLED for (size_t level = 0; level < LEAST_LEVELS; level++) low[level] =
        load_bits(counter + level * words);
    UNROLLED for (size_t i = 0; i < 4; i++) twos[i] =
        add_bits(&low[0], load_bits(planes[2 * i] + at), load_bits(planes[2 * i + 1] + at));
    UNROLLED for (size_t i = 0; i < 2; i++) fours[i] =
        add_bits(&low[1], twos[2 * i], twos[2 * i + 1]);
    bits carry = add_bits(&low[2], fours[0], fours[1]);
    UNROLLED for (size_t level = 0; level < LEAST_LEVELS; level++)
        store_bits(counter + level * words, low[level]);
    for (uint64_t *level = counter + LEAST_LEVELS * words; level < counter + levels * words;
         level += words) {
        bits before = load_bits(level);
        store_bits(level, before ^ carry);
        carry &= before;
    }
}

static void add(const uint64_t *const planes[PLANES_AT_ONCE],
                const uint64_t *const next[PLANES_AT_ONCE], size_t words, size_t levels,
                uint64_t *counter) {
    const uint64_t *own[PLANES_AT_ONCE];
    memcpy((void *)own, (const void *)planes, sizeof own);
    for (size_t first = 0; first < words; first += PLANE_UNIT) {
        /* The next planes are fetched four at a time, which is as many streams as pay. */
        const uint64_t *const *coming = next + 4 * (2 * first >= words);
        size_t line = 2 * first - (2 * first >= words ? words : 0);
        UNROLLED for (size_t i = 0; i < PLANES_AT_ONCE; i++)
            prefetch_at(coming[i / 2] + line, i % 2 * 64);
        UNROLLED for (size_t i = 0; i < PLANE_UNIT; i += WORDS)
            add_words(own, first + i, words, levels, counter + first + i);
    }
}

/* The comparison is the carry out of the counter minus `least`. */
static size_t find(const uint64_t *counter, size_t words, size_t levels, size_t least, size_t first,
                   uint64_t marks[PLANE_UNIT]) {
    for (; first < words; first += PLANE_UNIT) {
        bits reached[PLANE_UNIT / WORDS], any = {0};
        UNROLLED for (size_t i = 0; i < PLANE_UNIT / WORDS; i++) reached[i] = ~any;
        for (size_t level = 0; level < levels; level++) {
            uint64_t fill = (least >> level & 1) - 1;
            UNROLLED for (size_t i = 0; i < PLANE_UNIT / WORDS; i++) {
                bits digit = load_bits(counter + level * words + first + i * WORDS);
                reached[i] = (reached[i] & (digit | fill)) | (digit & fill);
            }
        }
        uint64_t lanes[WORDS], found = 0;
        UNROLLED for (size_t i = 0; i < PLANE_UNIT / WORDS; i++) any |= reached[i];
        store_bits(lanes, any);
        UNROLLED for (size_t i = 0; i < WORDS; i++) found |= lanes[i];
        if (found) {
            memcpy(marks, reached, sizeof reached);
            break;
        }
    }
    return first;
}

void INSTALL(bit_planes)(bit_planes_kernels *kernels) {
    kernels->add = add;
    kernels->find = find;
}
