/* A plane is several words, and each innermost loop runs across them. */
#include "variant.h"

typedef uint64_t bits;

#include "generic/hamming_sliced_pairs.h"
#include "generic/hamming_sliced_sums.h"

#ifdef __AVX512F__
enum { WORDS = 8 };
#else
enum { WORDS = 4 };
#endif
enum { GROUP_CODES = 64 * WORDS };

typedef bits plane[WORDS];

/* The compiler vectorises these loops only if it has not unrolled them first. */
#define EACH_WORD(word) _Pragma("GCC unroll 1") for (size_t word = 0; (word) < WORDS; (word)++)

static size_t group_codes(void) {
    return GROUP_CODES;
}

/* Within each field of `size` bits, bit i of plane j changes places with bit j of plane i. */
ALWAYS_INLINE void transpose_bits(plane *planes, size_t size) {
    UNROLLED for (size_t stage = 0; stage < 6; stage++) {
        size_t apart = (size_t)1 << stage;
        bits mask = UINT64_MAX / ((UINT64_C(1) << apart) + 1);
        for (size_t pair = 0; apart < size && pair < size / 2; pair++) {
            bits *restrict low = planes[pair + (pair & -apart)], *restrict high =
                                                                     low + apart * WORDS;
            EACH_WORD (word) {
                bits moved = (low[word] >> apart ^ high[word]) & mask;
                high[word] ^= moved;
                low[word] ^= moved << apart;
            }
        }
    }
}

/* The compiler cannot see that the planes and the counter lie apart, so the counter is a copy. */
static void add_planes(plane *total, size_t levels, const bits *group, plane_list list) {
    plane counter[MAX_LEVELS];
    for (size_t level = 0; level < levels; level++)
        EACH_WORD (word)
            counter[level][word] = total[level][word];
    for (size_t i = 0; i < list.count; i += LISTED_AT_ONCE) {
        plane carry;
        EACH_WORD (word) {
            bits held[HELD_LEVELS];
            UNROLLED for (size_t level = 0; level < HELD_LEVELS; level++) held[level] =
                counter[level][word];
            carry[word] = add_32(held, group + word, list.places + i);
            UNROLLED for (size_t level = 0; level < HELD_LEVELS; level++) counter[level][word] =
                held[level];
        }
        for (size_t level = HELD_LEVELS; level < levels; level++)
            EACH_WORD (word) {
                counter[level][word] ^= carry[word];
                carry[word] &= ~counter[level][word];
            }
    }
    for (size_t level = 0; level < levels; level++)
        EACH_WORD (word)
            total[level][word] = counter[level][word];
}

/* The ones are counted on top of the complement of the size. That sum's complement is the zeros. */
static void count_zeros(plane *group, size_t bytes) {
    uint16_t places[8 * SLICED_MAX_BYTES];
    plane counter[MAX_LEVELS] = {0};
    size_t levels = levels_for(bytes);
    for (size_t level = 0; level < levels; level++)
        EACH_WORD (word)
            counter[level][word] = (8 * bytes >> level & 1) - 1;
    add_planes(counter, levels, *group, list_all_planes(bytes, GROUP_CODES, places));
    for (size_t level = 0; level < levels; level++)
        EACH_WORD (word)
            group[OWN_COUNTER + level][word] = ~counter[level][word];
}

/* The codes are placed so that `write_distances` gives them back in order. */
static void slice(const uint8_t *codes, size_t bytes, void *sliced) {
    plane *group = sliced;
    memset(group, 0, sizeof *group);
    for (size_t at = 0; at < bytes; at += 8) {
        plane *planes = group + LEADING_PLANES + 8 * at;
        for (size_t code = 0; code < GROUP_CODES; code++)
            planes[code % 4 * 16 + code / (4 * WORDS)][code / 4 % WORDS] =
                load_u64(codes + code * bytes + at);
        transpose_bits(planes, 64);
    }
    count_zeros(group, bytes);
}

static void add_shared(plane_list shared, void *groups, size_t count, size_t bytes) {
    for (plane *group = groups; count;
         count--, group += sliced_group_bytes(GROUP_CODES, bytes) / sizeof *group) {
        memcpy(group + SHARED_COUNTER, group + OWN_COUNTER, COUNTER_PLANES * sizeof *group);
        add_planes(group + SHARED_COUNTER + 1, levels_for(bytes) - 1, *group, shared);
    }
}

static void write_distances(plane counter[16], size_t levels, counter_reading reading,
                            uint32_t *restrict distances) {
    uint16_t counts[GROUP_CODES];
    memset(counter + levels, 0, (16 - levels) * sizeof *counter);
    transpose_bits(counter, 16);
    memcpy(counts, counter, sizeof counts);
    for (size_t i = 0; i < GROUP_CODES; i++)
        distances[i] = (uint16_t)(reading.offset + reading.sign * counts[i]);
}

/* The comparison is the carry out of the counter minus the turning point. */
static range find_codes(const sliced_query *query, const void *groups, size_t count, size_t bytes,
                        uint32_t bound, uint32_t *distances) {
    counter_reading reading = reading_for(query, bytes, bound);
    size_t start = query->shared ? SHARED_COUNTER : OWN_COUNTER;
    size_t levels = levels_for(bytes);
    for (size_t index = 0; index < count; index++) {
        const bits *group =
            (const bits *)groups + index * sliced_group_bytes(GROUP_CODES, bytes) / 8;
        plane counter[16], reached;
        for (size_t level = 0; level < levels; level++)
            memcpy(counter[level], group + (start + level) * WORDS, sizeof(plane));
        add_planes(counter + 1, levels - 1, group, query->own);
        memset(reached, 0xff, sizeof reached);
        for (size_t level = 0; level < levels; level++) {
            bits fill = (bits)(reading.turning_point >> level & 1) - 1;
            EACH_WORD (word)
                reached[word] =
                    (reached[word] & (counter[level][word] | fill)) | (counter[level][word] & fill);
        }
        bits below = 0;
        EACH_WORD (word)
            below |= reached[word] ^ -(bits)query->lists_zeros;
        if (below) {
            write_distances(counter, levels, reading, distances);
            return (range){index * GROUP_CODES, GROUP_CODES};
        }
    }
    return (range){0};
}

void INSTALL(hamming_sliced)(hamming_sliced_kernels *kernels) {
    kernels->group_codes = group_codes;
    kernels->slice = slice;
    kernels->add_shared = add_shared;
    kernels->find_codes = find_codes;
}
