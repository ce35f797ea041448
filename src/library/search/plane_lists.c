#include "search/plane_lists.h"

/* A bit for each plane that is still to be listed. */
typedef struct {
    uint64_t words[SLICED_MAX_BYTES / 8];
} plane_set;

static const plane_set no_planes;

static size_t count_planes(const kernel_table *kernels, const void *set, size_t bytes) {
    return kernels->hamming.distance(set, (const uint8_t *)&no_planes, bytes);
}

/* Takes the code's ones, or its zeros if those are fewer. Returns how many. */
static size_t choose_planes(const kernel_table *kernels, const uint8_t *code, size_t bytes,
                            plane_set *set, bool *lists_zeros) {
    size_t ones = count_planes(kernels, code, bytes);
    *lists_zeros = ones > 4 * bytes;
    set->words[(bytes - 1) / 8] = 0;
    for (size_t i = 0, flip = *lists_zeros ? 0xff : 0; i < bytes; i++)
        ((uint8_t *)set)[i] = (uint8_t)(code[i] ^ flip);
    return *lists_zeros ? 8 * bytes - ones : ones;
}

/* Moves the first `count` planes of the set into a list, which it adds to the places. */
static plane_list take_planes(plane_set *set, size_t count, size_t group_codes, uint16_t **places) {
    uint16_t *list = *places;
    for (size_t listed = 0, at = 0; listed < count; at++) {
        uint64_t word = set->words[at];
        for (; word && listed < count; word &= word - 1)
            list[listed++] = place_of_plane(64 * at + (size_t)__builtin_ctzll(word), group_codes);
        set->words[at] = word;
    }
    memset(list + count, 0, (round_up(count, LISTED_AT_ONCE) - count) * sizeof *list);
    *places += round_up(count, LISTED_AT_ONCE);
    return (plane_list){list, count};
}

static size_t steps_with(size_t shared, const size_t counts[2]) {
    return divide_up(shared, LISTED_AT_ONCE) + divide_up(counts[0] - shared, LISTED_AT_ONCE) +
           divide_up(counts[1] - shared, LISTED_AT_ONCE);
}

query_pair ssk_list_planes(const kernel_table *kernels, const uint8_t *const codes[2], size_t bytes,
                           uint16_t *places) {
    size_t words = divide_up(bytes, 8), group_codes = kernels->hamming_sliced.group_codes(),
           counts[2];
    query_pair pair = {0};
    plane_set sets[2], common;
    for (size_t i = 0; i < 2; i++)
        counts[i] = choose_planes(kernels, codes[i] ? codes[i] : (const uint8_t *)&no_planes, bytes,
                                  sets + i, &pair.queries[i].lists_zeros);
    for (size_t at = 0; at < words; at++) {
        common.words[at] = sets[0].words[at] & sets[1].words[at];
        for (size_t i = 0; i < 2; i++)
            sets[i].words[at] ^= common.words[at];
    }
    /* A last step that is partly empty can cost more than it saves. */
    size_t all = count_planes(kernels, &common, bytes),
           whole = all / LISTED_AT_ONCE * LISTED_AT_ONCE;
    size_t shared = steps_with(all, counts) < steps_with(whole, counts) ? all : whole;
    pair.shared = take_planes(&common, shared, group_codes, &places);
    for (size_t i = 0; i < 2; i++) {
        for (size_t at = 0; at < words; at++)
            sets[i].words[at] |= common.words[at];
        pair.queries[i].shared = (uint32_t)shared;
        pair.queries[i].own = take_planes(sets + i, counts[i] - shared, group_codes, &places);
    }
    return pair;
}
