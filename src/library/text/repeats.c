/* Dropping the repeats of a set, through a hash table that is never cleared. A slot holds the stamp
 * of the element that took it, and those of earlier sets count as empty. */
#include "base/sort.h"
#include "core/context.h"

enum { FEWEST_SLOT_BITS = 12, LONGEST_HASHED = 1 << 26, PREFETCH_SLOTS = 16, AT_ONCE = 8 };
enum { SHORTEST_FILTERED = 1 << 14, FILTER_SPARSITY_BITS = 4 };

/* A sparse table has few collisions, which are mispredicted. A large one must spare the cache. */
static int slot_bits_for(size_t count) {
    int bits = 64 - __builtin_clzll(count) + (count < 1024 ? 4 : count < 16384 ? 3 : 2);
    return bits < FEWEST_SLOT_BITS ? FEWEST_SLOT_BITS : bits;
}

static bool prepare_slots(text_scratch *scratch, size_t count) {
    size_t slots = (size_t)1 << slot_bits_for(count);
    if (scratch->slots.size >= slots * sizeof(uint32_t) && count < UINT32_MAX - scratch->stamp)
        return true;
    scratch->slots.size = scratch->stamp = 0;
    void *table = ssk_extend(&scratch->slots, slots, sizeof(uint32_t));
    return table && memset(table, 0, scratch->slots.size);
}

static inline size_t slot_of(uint64_t value, int slot_bits) {
    return value * GOLDEN_RATIO_64 >> (64 - slot_bits);
}

typedef struct {
    uint64_t *values;
    uint32_t *slots, before;
    size_t kept, patience, last;
} sieve;

static inline void keep_if_new(sieve *sieve, uint64_t value, size_t slot) {
    for (uint32_t stamp; __builtin_expect((stamp = sieve->slots[slot]) > sieve->before, 0);
         slot = (slot + 1) & sieve->last) {
        if (sieve->values[stamp - sieve->before - 1] == value)
            return;
        if (!sieve->patience)
            break;
        sieve->patience--;
    }
    sieve->values[sieve->kept++] = value;
    sieve->slots[slot] = sieve->before + (uint32_t)sieve->kept;
}

/* Values that were made to collide use up the patience, and repeats may then be left. Returns
 * whether none is. Several are loaded at once, since some hosts hold each load back until the
 * addresses of all earlier stores are known. */
static bool keep_by_hashing(uint64_t *values, size_t *count, text_scratch *scratch) {
    size_t given = *count, i = 0;
    int bits = slot_bits_for(given);
    sieve sieve = {values, scratch->slots.data, scratch->stamp,
                   0,      8 * given,           ((size_t)1 << bits) - 1};
    size_t prefetched = given > 1024 ? given - PREFETCH_SLOTS - AT_ONCE : 0;
    scratch->stamp += (uint32_t)given;
    for (; i + AT_ONCE <= given; i += AT_ONCE) {
        uint64_t loaded[AT_ONCE];
        for (size_t j = 0; j < AT_ONCE; j++)
            loaded[j] = values[i + j];
        if (i < prefetched) {
            for (size_t j = 0; j < AT_ONCE; j++)
                __builtin_prefetch(&sieve.slots[slot_of(values[i + j + PREFETCH_SLOTS], bits)], 1);
        }
        for (size_t j = 0; j < AT_ONCE; j++)
            keep_if_new(&sieve, loaded[j], slot_of(loaded[j], bits));
    }
    for (; i < given; i++)
        keep_if_new(&sieve, values[i], slot_of(values[i], bits));
    *count = sieve.kept;
    return sieve.patience;
}

/* Returns how many are left; 0 if memory is short. */
static size_t keep_exactly(uint64_t *values, size_t count, text_scratch *scratch) {
    if (count <= LONGEST_HASHED && prepare_slots(scratch, count) &&
        keep_by_hashing(values, &count, scratch))
        return count;
    scratch->units.size = 0;
    uint64_t *spare = ssk_extend(&scratch->units, count, sizeof *spare);
    return spare ? ssk_sort_distinct(values, count, spare) : 0;
}

static inline bool has_bit(const uint64_t *words, size_t slot) {
    return words[slot / 64] >> slot % 64 & 1;
}

static inline void add_bit(uint64_t *words, size_t slot) {
    words[slot / 64] |= UINT64_C(1) << slot % 64;
}

/* A long set's table would not fit the cache, but a filter of bits does. It finds a few suspects,
 * among which is every repeat. Returns false as soon as there are too many. */
static bool mark_suspects(const uint64_t *values, size_t count, int bits, uint64_t *restrict seen,
                          uint64_t *restrict suspected) {
    for (size_t first = 0, found = 0; first < count; first += AT_ONCE) {
        size_t slots[AT_ONCE];
        for (size_t i = 0; i < AT_ONCE; i++)
            slots[i] = slot_of(values[min_size(first + i, count - 1)], bits);
#pragma GCC unroll AT_ONCE
        for (size_t i = 0; i < AT_ONCE; i++) {
            if (__builtin_expect(has_bit(seen, slots[i]), 0)) {
                add_bit(suspected, slots[i]);
                if (++found > first / 8 + 64)
                    return false;
            }
            add_bit(seen, slots[i]);
        }
    }
    return true;
}

/* Moves the values that may have an equal to the end, and returns how many stand before them. */
static size_t clear_most(uint64_t *values, size_t count, text_scratch *scratch) {
    int bits = 64 - __builtin_clzll(count) + FILTER_SPARSITY_BITS;
    size_t words = (size_t)1 << (bits - 6), cleared = count;
    scratch->units.size = 0;
    uint64_t *seen = ssk_extend(&scratch->units, 2 * words, sizeof *seen);
    if (!seen || !mark_suspects(values, count, bits, memset(seen, 0, 2 * words * sizeof *seen),
                                seen + words))
        return 0;
    for (size_t i = count; i-- > 0;) {
        uint64_t value = values[i];
        if (__builtin_expect(has_bit(seen + words, slot_of(value, bits)), 0)) {
            values[i] = values[--cleared];
            values[cleared] = value;
        }
    }
    return cleared;
}

static size_t keep_distinct(uint64_t *values, size_t count, text_scratch *scratch) {
    size_t cleared = count >= SHORTEST_FILTERED && count < LONGEST_HASHED
                         ? clear_most(values, count, scratch)
                         : 0;
    size_t kept = cleared < count ? keep_exactly(values + cleared, count - cleared, scratch) : 0;
    return kept || cleared == count ? cleared + kept : 0;
}

ssk_status ssk_drop_repeats(ssk_context *context, uint64_t *offsets, uint64_t *elements,
                            size_t count) {
    for (size_t row = 0; row < count; row++)
        if (offsets[row] > offsets[row + 1])
            return FAIL(context, SSK_INVALID_DATA, "row %zu: the offsets decrease", row);
    for (size_t row = 0, first = offsets[0]; row < count; row++) {
        size_t length = offsets[row + 1] - first, kept = length;
        if (length > 1 && !(kept = keep_distinct(elements + first, length, &context->text)))
            return out_of_memory(context);
        if (kept && first != offsets[row])
            memmove(elements + offsets[row], elements + first, kept * sizeof *elements);
        first += length;
        offsets[row + 1] = offsets[row] + kept;
    }
    return SSK_OK;
}
