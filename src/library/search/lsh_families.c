/* The keys of each kind of code, and the chance that their entries agree. */
#include "search/lsh.h"

/* For bits the key is the bits themselves, so that a probe can flip one. */
static uint64_t key_of_signs(const ssk_index *index, const uint8_t *code, size_t table) {
    size_t rows = index->options.rows, first = table * rows,
           left = index->sketches->code_bytes - first / 8;
    uint64_t key = left >= 8 ? load_u64(code + first / 8) : load_tail(code + first / 8, left);
    return key >> (first % 8) & ((UINT64_C(1) << rows) - 1);
}

static uint64_t key_of_bits(const ssk_index *index, const uint8_t *code, size_t table) {
    uint64_t key = 0;
    for (size_t i = table * index->options.rows; i < (table + 1) * index->options.rows; i++)
        key = 2 * key + bit_at(code, index->positions[i]);
    return key;
}

static uint64_t extend_key(uint64_t key, uint64_t entries) {
    return (key ^ key >> 32) * GOLDEN_RATIO_64 + entries;
}

/* Whole hashes go two at a time. */
static uint64_t key_of_hashes(const ssk_index *index, const uint8_t *code, size_t table) {
    size_t next = table * index->options.rows, end = next + index->options.rows;
    uint64_t key = 0;
    for (; index->sketches->options.bits == 32 && next + 2 <= end; next += 2)
        key = extend_key(key, load_u64(code + next * sizeof(uint32_t)));
    for (; next < end; next++)
        key = extend_key(key, entry_at(index->sketches, code, next));
    return key;
}

static double chance_of_signs(const ssk_sketches *sketches, double cosine) {
    (void)sketches;
    return 1 - acos(clamp(cosine, -1, 1)) / M_PI;
}

static double chance_of_bits(const ssk_sketches *sketches, double agreement) {
    (void)sketches;
    return clamp(agreement, 0, 1);
}

static double chance_of_hashes(const ssk_sketches *sketches, double jaccard) {
    double by_luck = chance_agreement(sketches);
    return by_luck + (1 - by_luck) * clamp(jaccard, 0, 1);
}

const lsh_family ssk_lsh_of_signs = {key_of_signs, chance_of_signs, MAX_KEY_BITS,
                                     .is_angular = true};
const lsh_family ssk_lsh_of_bits = {key_of_bits, chance_of_bits, MAX_KEY_BITS,
                                    .samples_bits = true};
const lsh_family ssk_lsh_of_hashes = {key_of_hashes, chance_of_hashes, .longest_key = SIZE_MAX};
