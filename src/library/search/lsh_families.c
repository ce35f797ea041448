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
    for (; ssk_has_word_entries(&index->sketches->options) && next + 2 <= end; next += 2)
        key = extend_key(key, load_u64(code + next * sizeof(uint32_t)));
    for (; next < end; next++)
        key = extend_key(key, entry_at(index->sketches, code, next));
    return key;
}

/* MinHash of the places of a code's ones. */
static uint64_t key_of_ones(const ssk_index *index, const uint8_t *code, size_t table) {
    size_t rows = index->options.rows, bytes = index->sketches->code_bytes;
    uint64_t stream = stream_of(index->sketches->options.seed, STREAM_SAMPLES), key = 0;
    uint64_t multipliers[MAX_KEY_BITS], greatest[MAX_KEY_BITS] = {0};
    for (size_t i = 0; i < rows; i++)
        multipliers[i] = stream_key(stream, table * rows + i) | 1;
    for (size_t at = 0; at < bytes; at += 8)
        for (uint64_t ones = at + 8 <= bytes ? load_u64(code + at)
                                             : load_tail(code + at, bytes - at);
             ones; ones &= ones - 1) {
            uint64_t element = stream_key(~stream, 8 * at + (size_t)__builtin_ctzll(ones));
            for (size_t i = 0; i < rows; i++)
                greatest[i] = max_size(greatest[i], element * multipliers[i]);
        }
    for (size_t i = 0; i < rows; i++)
        key = extend_key(key, greatest[i]);
    return key;
}

static double chance_of_signs(const ssk_sketches *sketches, double cosine) {
    (void)sketches;
    return 1 - acos(clamp(cosine, -1, 1)) / M_PI;
}

static double the_similarity(const ssk_sketches *sketches, double similarity) {
    (void)sketches;
    return clamp(similarity, 0, 1);
}

static double chance_of_hashes(const ssk_sketches *sketches, double jaccard) {
    double by_luck = chance_agreement(sketches);
    return by_luck + (1 - by_luck) * clamp(jaccard, 0, 1);
}

const lsh_family ssk_lsh_of_signs = {key_of_signs, chance_of_signs, MAX_KEY_BITS,
                                     .is_angular = true};
const lsh_family ssk_lsh_of_bits = {key_of_bits, the_similarity, MAX_KEY_BITS, .samples_bits = true,
                                    .made_entries = 1024};
const lsh_family ssk_lsh_of_hashes = {key_of_hashes, chance_of_hashes, .longest_key = SIZE_MAX};

const lsh_family *ssk_family_for(const ssk_sketches *sketches, ssk_measure measure) {
    static const lsh_family of_ones = {key_of_ones, the_similarity, MAX_KEY_BITS,
                                       .made_entries = 128},
                            without_keys = {key_of_hashes, the_similarity, .longest_key = 0};
    const lsh_family *usual = sketches->method->kind->lsh;
    if (measure == ssk_default_measure(sketches))
        return usual;
    if (measure == SSK_JACCARD && usual == &ssk_lsh_of_bits)
        return &of_ones;
    return measure == SSK_CONTAINMENT && ssk_supports(sketches, measure) ? &without_keys : NULL;
}
