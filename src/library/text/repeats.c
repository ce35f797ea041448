/* Dropping the repeats of a set. Each value is hashed to a slot, and the first value to reach a
 * slot owns it. Every repeat is then among the few values that own none. */
#include "base/sort.h"
#include "core/context.h"

enum { LONGEST_HASHED = 1 << 26, LONGEST_CACHED = 1 << 17, PREFETCH_SLOTS = 32 };
enum { SIEVED_AT_ONCE = 1024 };
enum { SHORTEST_FILTERED = 1 << 14, PATTERNS = 1024 };

typedef struct {
    const text_kernels *kernels;
    uint32_t *slots, *owners; /* each value's slot, and the place of each slot's owner */
    uint64_t *spare;
} sieve;

/* A sparse table has few collisions, but a large one must spare the cache. */
static size_t table_bits(size_t count) {
    size_t bits = bit_length(count);
    return max_size(min_size(bits + 4, 13), bits + 1);
}

/* The last store to a slot stays. So going backwards needs no read of the table or clearing. */
static void claim_slots(const uint32_t *slots, size_t count, uint32_t *restrict owners) {
    size_t place = count;
    while (count > LONGEST_CACHED && place > PREFETCH_SLOTS) {
        place--;
        __builtin_prefetch(&owners[slots[place - PREFETCH_SLOTS]], 1);
        owners[slots[place]] = (uint32_t)place;
    }
#pragma GCC unroll 8
    while (place-- > 0)
        owners[slots[place]] = (uint32_t)place;
}

/* Lists the places whose value does not own its slot. */
static inline size_t list_others(const sieve *sieve, size_t first, size_t end,
                                 uint32_t *restrict others) {
    size_t count = 0;
#pragma GCC unroll 8
    for (size_t place = first; place < end; place++) {
        others[count] = (uint32_t)place;
        count += sieve->owners[sieve->slots[place]] < (uint32_t)place;
    }
    return count;
}

/* Closes the gaps of the values that own no slot. Those that repeat no owner go to the end, and are
 * counted in `undecided`. Returns the number of owners. */
static size_t keep_owners(const sieve *sieve, uint64_t *values, size_t count, size_t *undecided) {
    size_t left = 0;
    for (size_t end = count, first; end; end = first) {
        uint32_t others[SIEVED_AT_ONCE];
        first = end - min_size(end, SIEVED_AT_ONCE);
        for (size_t i = list_others(sieve, first, end, others); i-- > 0;) {
            size_t place = others[i];
            uint64_t value = sieve->spare[left] = values[place];
            left += value != values[sieve->owners[sieve->slots[place]]];
            values[place] = values[--count];
        }
    }
    memcpy(values + count, sieve->spare, left * sizeof *values);
    *undecided = left;
    return count;
}

/* Moves one of each value to the front, and returns their number. Each turn has another hash, so
 * values that collide in one part in the next. */
static size_t keep_exactly(const sieve *sieve, uint64_t *values, size_t count) {
    size_t kept = 0;
    for (size_t turn = 1; count > 1 && count <= LONGEST_HASHED; turn++) {
        sieve->kernels->find_slots(values + kept, count, mix64(turn), table_bits(count),
                                   sieve->slots);
        claim_slots(sieve->slots, count, sieve->owners);
        kept += keep_owners(sieve, values + kept, count, &count);
    }
    return kept + (count > 1 ? ssk_sort_distinct(values + kept, count, sieve->spare) : count);
}

static inline size_t word_of(uint64_t hash, size_t words) {
    return hash >> 36 & (words - 1);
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
        uint64_t hash = values[i] * GOLDEN_RATIO_64, word = word_of(hash, words);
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
        if (__builtin_expect(suspected[word_of(value * GOLDEN_RATIO_64, words)], 0)) {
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
    uint32_t *slots =
        ssk_extend(&context->text.slots, hashed + ((size_t)1 << table_bits(hashed)), sizeof *slots);
    uint64_t *spare = ssk_extend(&context->text.units, longest, sizeof *spare);
    if (!slots || !spare)
        return out_of_memory(context);
    sieve sieve = {&context->kernels->text, slots, slots + hashed, spare};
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
