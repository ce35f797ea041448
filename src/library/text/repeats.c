/* Dropping the repeats of a set. Each value is hashed to a slot, and the first value to reach a
 * slot owns it. Every repeat is then among the few values that own none. */
#include "base/sort.h"
#include "core/context.h"

enum { LONGEST_HASHED = 1 << 26, LONGEST_CACHED = 1 << 17, PREFETCH_SLOTS = 32 };
/* Values that were made to collide are sorted in the end. */
enum { MOST_HASHINGS = 12 };
enum { SHORTEST_FILTERED = 1 << 14, PATTERNS = 1024 };

typedef struct {
    uint32_t *slots, *owners; /* each value's slot, and the place of each slot's owner */
    uint64_t *spare;
} sieve;

/* A sparse table has few collisions, but a large one must spare the cache. */
static size_t table_size(size_t count) {
    size_t bits = bit_length(count);
    return (size_t)1 << max_size(min_size(bits + 4, 13), bits + 1);
}

static inline uint32_t slot_of(uint64_t hash, size_t size) {
    return (uint32_t)(hash >> 36 & (size - 1));
}

/* The last store to a slot stays. So going backwards needs no read of the table or clearing. */
static void claim_slots(const uint64_t *values, size_t count, uint64_t multiplier,
                        uint32_t *restrict slots, uint32_t *restrict owners) {
    size_t size = table_size(count), place = count;
    while (count > LONGEST_CACHED && place > PREFETCH_SLOTS) {
        place--;
        __builtin_prefetch(&owners[slot_of(values[place - PREFETCH_SLOTS] * multiplier, size)], 1);
        owners[slots[place] = slot_of(values[place] * multiplier, size)] = (uint32_t)place;
    }
#pragma GCC unroll 4
    while (place-- > 0)
        owners[slots[place] = slot_of(values[place] * multiplier, size)] = (uint32_t)place;
}

/* A bit for each of up to 64 places whose value does not own its slot. The last place is lowest. */
static inline uint64_t find_others(const sieve *sieve, uint32_t first, uint32_t end) {
    uint64_t others = 0;
#pragma GCC unroll 4
    for (uint32_t place = first; place < end; place++)
        others += others + (sieve->owners[sieve->slots[place]] < place);
    return others;
}

/* The owners of this run of places, and the slots of the run before it. */
static void prefetch_owners(const sieve *sieve, const uint64_t *values, size_t first, size_t end) {
    for (size_t place = first; place < end; place++) {
        __builtin_prefetch(&values[sieve->owners[sieve->slots[place]]]);
        __builtin_prefetch(&sieve->owners[sieve->slots[place - min_size(place, 64)]]);
    }
}

/* Closes the gaps of the values that own no slot. Those that repeat no owner go to the end, and are
 * counted in `undecided`. Returns the number of owners. */
static size_t keep_owners(const sieve *sieve, uint64_t *values, size_t count, size_t *undecided) {
    size_t left = 0;
    for (size_t end = count, first; end; end = first) {
        first = end - min_size(end, 64);
        if (count > LONGEST_CACHED)
            prefetch_owners(sieve, values, first, end);
        for (uint64_t others = find_others(sieve, (uint32_t)first, (uint32_t)end); others;
             others &= others - 1) {
            size_t place = end - 1 - (size_t)__builtin_ctzll(others);
            uint64_t value = sieve->spare[left] = values[place];
            left += value != values[sieve->owners[sieve->slots[place]]];
            values[place] = values[--count];
        }
    }
    memcpy(values + count, sieve->spare, left * sizeof *values);
    *undecided = left;
    return count;
}

/* Moves one of each value to the front, and returns their number. */
static size_t keep_exactly(const sieve *sieve, uint64_t *values, size_t count) {
    size_t kept = 0;
    for (size_t turn = 1; count > 1 && turn <= MOST_HASHINGS && count <= LONGEST_HASHED; turn++) {
        claim_slots(values + kept, count, mix64(turn) | 1, sieve->slots, sieve->owners);
        kept += keep_owners(sieve, values + kept, count, &count);
    }
    return kept + (count > 1 ? ssk_sort_distinct(values + kept, count, sieve->spare) : count);
}

/* A long set's table would not fit the cache, but a Bloom filter does. Each value sets three bits
 * of one word, and the word is suspected if they were all set. Returns false as soon as too many
 * are. */
static bool mark_suspects(const uint64_t *values, size_t count, size_t words,
                          uint64_t *restrict seen, uint8_t *restrict suspected) {
    uint64_t patterns[PATTERNS];
    for (size_t i = 0; i < PATTERNS; i++) {
        uint64_t draw = mix64(i + 1);
        patterns[i] = 1ull << draw % 64 | 1ull << draw / 64 % 64 | 1ull << draw / 4096 % 64;
    }
    size_t found = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        uint64_t hash = values[i] * GOLDEN_RATIO_64, word = slot_of(hash, words);
        uint64_t marked = seen[word] | patterns[(uint32_t)hash / (UINT32_MAX / PATTERNS + 1)];
        if (__builtin_expect(marked == seen[word], 0)) {
            suspected[word] = 1;
            if (++found > i / 16 + 64)
                return false;
        }
        seen[word] = marked;
    }
    return true;
}

/* Moves the values that may have an equal to the end, and returns how many stand before them. */
static size_t clear_most(const sieve *sieve, uint64_t *values, size_t count) {
    size_t words = (size_t)1 << (bit_length(count) - 2), cleared = count;
    uint8_t *suspected = memset(sieve->owners, 0, words);
    if (!mark_suspects(values, count, words, memset(sieve->spare, 0, 8 * words), suspected))
        return 0;
#pragma GCC unroll 4
    for (size_t i = count; i-- > 0;) {
        uint64_t value = values[i];
        if (__builtin_expect(suspected[slot_of(value * GOLDEN_RATIO_64, words)], 0)) {
            values[i] = values[--cleared];
            values[cleared] = value;
        }
    }
    return cleared;
}

static size_t keep_distinct(const sieve *sieve, uint64_t *values, size_t count) {
    size_t cleared =
        count >= SHORTEST_FILTERED && count < LONGEST_HASHED ? clear_most(sieve, values, count) : 0;
    return cleared + keep_exactly(sieve, values + cleared, count - cleared);
}

ssk_status ssk_drop_repeats(ssk_context *context, uint64_t *offsets, uint64_t *elements,
                            size_t count) {
    size_t longest = 0;
    for (size_t row = 0; row < count; row++) {
        if (offsets[row] > offsets[row + 1])
            return FAIL(context, SSK_INVALID_DATA, "row %zu: the offsets decrease", row);
        longest = max_size(longest, offsets[row + 1] - offsets[row]);
    }
    if (longest == 0)
        return SSK_OK;
    size_t hashed = min_size(longest, LONGEST_HASHED);
    context->text.slots.size = context->text.units.size = 0;
    uint32_t *slots = ssk_extend(&context->text.slots, hashed + table_size(hashed), sizeof *slots);
    uint64_t *spare = ssk_extend(&context->text.units, longest, sizeof *spare);
    if (!slots || !spare)
        return out_of_memory(context);
    sieve sieve = {slots, slots + hashed, spare};
    for (size_t row = 0, first = offsets[0]; row < count; row++) {
        size_t length = offsets[row + 1] - first;
        size_t kept = keep_distinct(&sieve, elements + first, length);
        if (first != offsets[row])
            memmove(elements + offsets[row], elements + first, kept * sizeof *elements);
        first += length;
        offsets[row + 1] = offsets[row] + kept;
    }
    return SSK_OK;
}
