/* Scanning a prepared collection of sparse bits. The planes of a query's ones add up to what each
 * row shares with it. Only the rows that share enough are looked at. */
#include "search/prepared.h"
#include "search/scan.h"

/* A query with more ones reads about as much of the planes as it would of the codes. */
#define MOST_QUERY_ONES 0.25

static size_t levels_for(size_t count) {
    return max_size(bit_length(count | 1), LEAST_LEVELS);
}

/* The scratch has a plane of zeros, the counter, and then a list of planes. */
static uint64_t *counter_of(const code_block *block) {
    return (uint64_t *)block->scratch + SEGMENT_ROWS / 64;
}

static size_t counter_words(const search *search) {
    return levels_for(8 * search->base->code_bytes) * (SEGMENT_ROWS / 64);
}

static void begin_tile(code_block *block) {
    memset(block->scratch, 0, SEGMENT_ROWS / 8);
}

/* Returns the query's number of ones. */
static size_t count_shared(const code_block *block, size_t query, size_t words) {
    const search *search = block->search;
    const uint8_t *code = code_at(search->queries, query);
    const uint64_t *segment = segment_at(search->base, block->first);
    uint64_t *counter = counter_of(block);
    const uint64_t **planes = (void *)(counter + counter_words(search));
    size_t bytes = search->base->code_bytes, ones = 0;
    for (size_t at = 0; at < bytes; at += 8)
        for (uint64_t word = at + 8 <= bytes ? load_u64(code + at)
                                             : load_tail(code + at, bytes - at);
             word; word &= word - 1)
            planes[ones++] = segment + (8 * at + (size_t)__builtin_ctzll(word)) * words;
    size_t padded = round_up(ones, PLANES_AT_ONCE);
    bool has_next = search->base->count - block->first >= 2 * SEGMENT_ROWS;
    for (size_t i = ones; i < padded + PLANES_AT_ONCE; i++)
        planes[i] = has_next && i >= padded && i - padded < ones
                        ? planes[i - padded] + 8 * bytes * words
                        : block->scratch;
    memset(counter, 0, levels_for(ones) * words * sizeof *counter);
    for (size_t done = 0; done < ones; done += PLANES_AT_ONCE)
        search->kernels->bit_planes.add(planes + done, planes + done + PLANES_AT_ONCE, words,
                                        levels_for(min_size(done + PLANES_AT_ONCE, ones)), counter);
    return ones;
}

static double key_of(const search *search, double shared, double query_ones, double ones) {
    double distance = query_ones + ones - 2 * shared;
    return search->measure == SSK_AGREEMENT
               ? distance
               : nearness_key(search->measure,
                              measure_of_bits(search->measure, distance, query_ones, ones));
}

/* For what it shares, a row is nearest if it has the fewest ones. */
static size_t least_shared(const code_block *block, size_t query, size_t query_ones, size_t low) {
    double fewest = block->search->base->layout->least_ones[block->first / SEGMENT_ROWS],
           bound = key_bound(&block->best, query);
    for (size_t high = query_ones + 1; !isinf(bound) && low < high;) {
        size_t middle = low + (high - low) / 2;
        bool enters = key_of(block->search, (double)middle, (double)query_ones,
                             fmax((double)middle, fewest)) < bound;
        low = enters ? low : middle + 1;
        high = enters ? middle : high;
    }
    return low;
}

static void offer_rows(code_block *block, size_t query) {
    const search *search = block->search;
    size_t words = plane_words(search->base, block->first),
           ones = count_shared(block, query, words);
    size_t levels = levels_for(ones), least = least_shared(block, query, ones, 0);
    const uint64_t *counter = counter_of(block);
    for (size_t word = 0; word < words && least <= ones; word += PLANE_UNIT) {
        uint64_t marks[PLANE_UNIT];
        word = search->kernels->bit_planes.find(counter, words, levels, least, word, marks);
        if (word == words)
            break;
        range rows = {block->first + 64 * word,
                      min_size(block->count - 64 * word, 64 * PLANE_UNIT)};
        ssk_keep_admitted(search->kernels, &block->best, rows, marks);
        double bound = key_bound(&block->best, query);
        for (size_t i = word; i < word + PLANE_UNIT; i++)
            for (uint64_t marked = marks[i - word]; marked; marked &= marked - 1) {
                size_t bit = (size_t)__builtin_ctzll(marked), place = 64 * i + bit,
                       row = block->first + place, shared = 0;
                if (place >= block->count)
                    continue;
                for (size_t level = 0; level < levels; level++)
                    shared |= (counter[level * words + i] >> bit & 1) << level;
                collect(&block->best, query, row,
                        key_of(search, (double)shared, (double)ones,
                               squared_norm_at(search->base, row)));
            }
        if (key_bound(&block->best, query) < bound)
            least = least_shared(block, query, ones, least);
    }
}

double ssk_share_read(const search *search) {
    const layout *layout = search->base->layout;
    double ones = 0;
    if (!layout || !layout->planes)
        return 1;
    for (size_t query = 0; query < search->queries->count; query++)
        ones += squared_norm_at(search->queries, query);
    double share = ones / (double)search->queries->count / (double)search->base->options.size;
    return share <= MOST_QUERY_ONES ? share : 1;
}

const scanner *ssk_scan_planes(search *search, pool *pool) {
    static const scanner of_planes = {begin_tile, .scan = offer_rows};
    (void)pool;
    search->block_codes = search->share_unit = SEGMENT_ROWS;
    search->scratch_bytes =
        (SEGMENT_ROWS / 64 + counter_words(search)) * sizeof(uint64_t) +
        (8 * search->base->code_bytes + 2 * PLANES_AT_ONCE) * sizeof(uint64_t *);
    return &of_planes;
}
