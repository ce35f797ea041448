/* Fast Similarity Sketching (Dahlgaard, Knudsen and Thorup).
 *
 * In each round every element lands in one bin, which keeps its least (round, word). Rounds 0 to
 * size - 1 pick the bin by the word's high bits, and round size + i picks bin i. The first round
 * that leaves no bin empty is the last. */
#include <math.h>

#include "base/sort.h"
#include "sketch/minhash.h"

enum { WORD_PADDING = 16, MANY_ROUNDS = 16, SMALL_SET = 64 };

/* Counts that are whole vectors spare a short set the compiler's scalar tail in every round. */
static void hash_padded(const sketch_job *job, row_view row, size_t first, element_keys *keys) {
    ssk_hash_piece(job, row, first, keys);
    for (size_t i = keys->count; i % WORD_PADDING; i++)
        keys->low[i] = keys->high[i] = 0;
}

static void make_words(const sketch_job *job, const element_keys *keys, uint64_t round,
                       uint32_t *words) {
    job->context->kernels->minhash.first_words((row_keys){keys->low, keys->high},
                                               round_up(keys->count, WORD_PADDING),
                                               column_key_at(job->sketcher->columns, round), words);
}

static void throw_piece(const sketch_job *job, const element_keys *keys, uint64_t round,
                        uint64_t *restrict bins) {
    uint32_t size = (uint32_t)job->sketcher->blank->options.size;
    _Alignas(64) uint32_t words[PIECE];
    if (round > 0)
        make_words(job, keys, round, words);
    const uint32_t *thrown = round > 0 ? words : keys->high;
    size_t i = 0, count = keys->count;
    /* Loaded ahead of the stores, which some hosts would make each load wait for. */
    for (; round < size && i + 4 <= count; i += 4) {
        uint32_t loaded[] = {thrown[i], thrown[i + 1], thrown[i + 2], thrown[i + 3]};
        for (size_t j = 0; j < 4; j++)
            offer(&bins[reduce_word(loaded[j], size)], round << 32 | loaded[j]);
    }
    for (; i < count; i++)
        offer(&bins[round < size ? reduce_word(thrown[i], size) : round - size],
              round << 32 | thrown[i]);
}

/* Earlier rounds have soon taken most bins, so only the words that land in the others are offered.
 * Each of `count` elements has a word for each of `rounds` rounds. */
static inline void throw_at_open_bins(const sketch_job *job, const uint32_t *words, size_t count,
                                      uint64_t first_round, size_t rounds, uint64_t *restrict bins,
                                      uint8_t *restrict taken) {
    uint8_t open[PIECE / 8] = {0};
    uint32_t size = (uint32_t)job->sketcher->blank->options.size;
    size_t thrown = count * rounds;
    job->context->kernels->minhash.mark_open(words, round_up(thrown, WORD_PADDING), size, taken,
                                             open);
    for (size_t first = 0; first < thrown; first += 64) {
        uint64_t valid = UINT64_MAX >> (64 - min_size(64, thrown - first));
        for (uint64_t marks = load_u64(open + first / 8) & valid; marks; marks &= marks - 1) {
            size_t i = first + (size_t)__builtin_ctzll(marks), bin = reduce_word(words[i], size);
            offer(&bins[bin], (first_round + i % rounds) << 32 | words[i]);
            taken[bin] = UINT8_MAX;
        }
    }
}

/* A small set needs many short rounds, and those after the last change nothing. So lanes take a
 * round each. */
static void throw_rounds_at_once(const sketch_job *job, const element_keys *keys,
                                 uint64_t first_round, uint64_t *bins, uint8_t *taken) {
    _Alignas(64) uint32_t words[SMALL_SET * ROUNDS_AT_ONCE];
    round_keys rounds;
    for (size_t r = 0; r < ROUNDS_AT_ONCE; r++) {
        column_key key = column_key_at(job->sketcher->columns, first_round + r);
        rounds.masks[r] = key.mask;
        rounds.multipliers[r] = key.multiplier;
    }
    job->context->kernels->minhash.round_words((row_keys){keys->low, keys->high},
                                               round_up(keys->count, 2), &rounds, words);
    throw_at_open_bins(job, words, keys->count, first_round, ROUNDS_AT_ONCE, bins, taken);
}

static void throw_one_round(const sketch_job *job, const element_keys *keys, uint64_t round,
                            uint64_t *bins, uint8_t *taken) {
    _Alignas(64) uint32_t words[PIECE];
    make_words(job, keys, round, words);
    throw_at_open_bins(job, words, keys->count, round, 1, bins, taken);
}

/* For a set of one piece. Goes on from the round after `last`, which is 0, and returns whether
 * every bin is filled. */
static bool throw_later_rounds(const sketch_job *job, const element_keys *keys, uint64_t *bins,
                               size_t *last) {
    size_t size = job->sketcher->blank->options.size;
    bool is_small = keys->count <= min_size(size / 2, SMALL_SET);
    size_t step = is_small ? ROUNDS_AT_ONCE : 1;
    _Alignas(64) uint8_t taken[MARKED_BINS] = {0};
    for (size_t bin = 0; bin < size; bin++)
        taken[bin] = (uint8_t) ~(bins[bin] >> 32);
    for (size_t end = is_small ? size : min_size(size, 2 * MANY_ROUNDS); memchr(taken, 0, size);
         *last += step) {
        if (*last + step >= end)
            return false;
        (is_small ? throw_rounds_at_once : throw_one_round)(job, keys, *last + 1, bins, taken);
    }
    return true;
}

/* A large set puts many elements in each bin, and only those low in their bin's range of words can
 * win. So a first try at round 0 throws just these. If that fills every bin, it is the result. */
static bool try_low_words(const sketch_job *job, row_view row, uint64_t *bins, size_t *elements) {
    uint32_t size = (uint32_t)job->sketcher->blank->options.size;
    /* This share leaves a bin empty in about one set of 100. */
    double share = (5 + 0.7 * (32 - __builtin_clz(size))) * size / (double)row.count;
    if (share > 0.25 || row.values)
        return false;
    for (size_t first = 0; first < row.count; first += PIECE) {
        element_keys keys;
        _Alignas(64) uint8_t flags[PIECE + 8];
        ssk_hash_piece(job, row, first, &keys);
        job->context->kernels->minhash.flag_below(keys.high, keys.count, size,
                                                  (uint32_t)ldexp(share, 32), flags);
        memset(flags + keys.count, 0, 8);
        for (size_t i = 0; i < keys.count; i += 8)
            for (uint64_t flagged = load_u64(flags + i); flagged; flagged &= flagged - 1) {
                uint32_t word = keys.high[i + (size_t)__builtin_ctzll(flagged) / 8];
                offer(&bins[reduce_word(word, size)], word);
            }
    }
    for (size_t i = 0; i < size; i++)
        if (bins[i] == UINT64_MAX)
            return false;
    *elements = row.count;
    return true;
}

/* Many rounds mean few distinct elements, and no round should go through the zeros and repeats
 * around them again. Without the memory, the row stays as it is. */
static row_view distinct_elements(const sketch_job *job, row_view row, size_t elements,
                                  pool *pool) {
    uint64_t *distinct = ssk_take_raw(pool, 2 * elements, sizeof *distinct);
    size_t count = 0;
    if (!distinct)
        return row;
    _Alignas(64) float spare[PIECE];
    for (size_t first = 0; first < row.count; first += PIECE) {
        row_view part = part_of_row(job, row, first, spare);
        for (size_t i = 0; i < part.count; i++)
            if (value_at(part, i) != 0)
                distinct[count++] = index_at(row, first + i);
    }
    return (row_view){row.values ? count : ssk_sort_distinct(distinct, count, distinct + count),
                      distinct, NULL};
}

/* Returns the number of elements. */
static size_t throw_rounds(const sketch_job *job, row_view row, uint64_t *bins) {
    size_t size = job->sketcher->blank->options.size, elements = 0, first_empty = 0;
    element_keys keys;
    pool pool = {0};
    for (size_t round = 0, turn = 0; first_empty < size && (elements || round == 0); turn++) {
        bool thins = row.values ? turn == 1 && row.count > PIECE
                                : turn == MANY_ROUNDS && row.count > 2 * WORD_PADDING;
        if (thins)
            row = distinct_elements(job, row, elements, &pool);
        bool hashed = round > 0 && !thins && row.count <= PIECE;
        for (size_t first = 0; first < row.count; first += PIECE) {
            if (!hashed)
                hash_padded(job, row, first, &keys);
            elements += round == 0 ? keys.count : 0;
            throw_piece(job, &keys, round, bins);
        }
        if (round == 0 && row.count <= PIECE && size <= MARKED_BINS && elements &&
            throw_later_rounds(job, &keys, bins, &round))
            break;
        while (first_empty < size && bins[first_empty] != UINT64_MAX)
            first_empty++;
        round = round + 1 < size ? round + 1 : size + first_empty;
    }
    ssk_release(&pool);
    return elements;
}

static void sketch_fast(sketch_job *job, size_t index, void *scratch) {
    row_view row = job_row(job, index);
    size_t size = job->sketcher->blank->options.size, elements = 0;
    uint64_t *bins = memset(scratch, 0xff, size * sizeof *bins);
    uint32_t *minima = (void *)(bins + round_up(size, ROW_PADDING));
    prefetch_next_code(job, index);
    if (row.count && !try_low_words(job, row, bins, &elements))
        elements = throw_rounds(job, row, bins);
    for (size_t i = 0; i < size; i++)
        minima[i] = (uint32_t)bins[i] + (uint32_t)(bins[i] >> 32) * WORD_MULTIPLIER;
    ssk_write_minima(job, index, minima, (double)elements);
}

ssk_status ssk_sketch_minhash_fast(sketch_job *job) {
    size_t padded = round_up(job->sketcher->blank->options.size, ROW_PADDING);
    return ssk_sketch_each_row(
        job, sketch_fast, padded * (sizeof(uint64_t) + sizeof(uint32_t)),
        4 * (double)(entry_count(job->rows) + 4 * job->rows->count * padded));
}
