/* Dropping the repeats of a set, through a hash table that is never cleared. A slot holds the stamp
 * of the element that took it, and those of earlier sets count as empty. */
#include "base/sort.h"
#include "core/context.h"

enum { FEWEST_SLOT_BITS = 12, LONGEST_HASHED = 1 << 26, PREFETCH_SLOTS = 16 };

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

/* Gives up, with 0, on values that were made to collide; they are then still the same set. */
static size_t keep_by_hashing(uint64_t *values, size_t count, text_scratch *scratch) {
    int slot_bits = slot_bits_for(count);
    uint32_t *restrict slots = scratch->slots.data, before = scratch->stamp;
    size_t kept = 0, patience = 8 * count, last = ((size_t)1 << slot_bits) - 1;
    size_t prefetched = count > 1024 ? count - PREFETCH_SLOTS : 0;
    scratch->stamp += (uint32_t)count;
    for (size_t i = 0; i < count; i++) {
        if (i < prefetched)
            __builtin_prefetch(&slots[slot_of(values[i + PREFETCH_SLOTS], slot_bits)], 1);
        uint64_t value = values[i];
        size_t slot = slot_of(value, slot_bits);
        if (__builtin_expect(slots[slot] > before, 0)) {
            for (; slots[slot] > before && values[slots[slot] - before - 1] != value;
                 slot = (slot + 1) & last)
                if (--patience == 0)
                    return 0;
            if (slots[slot] > before)
                continue;
        }
        values[kept++] = value;
        slots[slot] = before + (uint32_t)kept;
    }
    return kept;
}

/* Returns how many are left; 0 if memory is short. */
static size_t keep_distinct(uint64_t *values, size_t count, text_scratch *scratch) {
    size_t kept = count <= LONGEST_HASHED && prepare_slots(scratch, count)
                      ? keep_by_hashing(values, count, scratch)
                      : 0;
    if (kept)
        return kept;
    scratch->units.size = 0;
    uint64_t *spare = ssk_extend(&scratch->units, count, sizeof *spare);
    return spare ? ssk_sort_distinct(values, count, spare) : 0;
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
