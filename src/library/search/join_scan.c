/* Searching 32-bit signatures as a join.
 *
 * Unrelated sets agree in almost no entry, and a row that agrees in none cannot enter a full heap.
 * So the queries' entries go into a hash table behind a Bloom filter, and each stored entry is
 * looked up once. The cost then follows the agreements, and not the number of queries. A block with
 * too many agreements is scanned instead. */
#include "search/distances.h"

enum {
    MIN_ROWS = 1024, /* fewer do not repay building the table */
    FILTER_BITS_FOR_AN_ENTRY = 32,
    LONGEST_PAUSE = 64, /* in blocks, between two tries that fail */
    MAX_ENTRIES = 1024, /* of a signature */
};

/* These are rough, in cycles. */
#define FILTER_COST 1.8 /* of an entry */
#define LOOK_UP_COST 24 /* of each step in the table */

typedef struct {
    uint16_t row, query;
} agreement;

/* The arrays follow it in the scratch. A link is a query's place in the tile plus one, or 0. */
typedef struct {
    _Alignas(64) bool is_built;
    size_t pause, skips_left;
    entry_filter filter;
    uint32_t head_bits;
    uint16_t *heads; /* [position][hash] */
    uint16_t *links; /* [query][position]: the next query with that position and hash */
    agreement *agreements;
    uint16_t counts[MAX_JOINED_QUERIES];
    size_t zero_query_count;
    uint16_t zero_queries[MAX_JOINED_QUERIES];
} join_table;

static uint32_t bits_for(size_t count) {
    return 64 - (uint32_t)__builtin_clzll(max_size(count, 2) - 1);
}

static uint32_t filter_index_bits(const search *search) {
    return bits_for(search->tile_queries * search->base->options.size * FILTER_BITS_FOR_AN_ENTRY /
                    32);
}

/* How many steps in the table a block may take, and still be quicker than its scan. */
static size_t most_steps(const search *search) {
    size_t vector_bytes = search->kernels->tuning.vector_bytes;
    double compare_cost = vector_bytes >= 32 ? 0.055 : vector_bytes ? 0.1 : 1;
    double saved =
        (double)search->tile_queries * compare_cost - FILTER_COST * (vector_bytes ? 1 : 3);
    return saved > 0 ? (size_t)(saved * (double)(search->block_codes * search->base->options.size) /
                                LOOK_UP_COST)
                     : 0;
}

static join_table *table_of(const code_block *block) {
    return (void *)((char *)block->scratch + block->search->source_bytes);
}

static uint16_t *head_for(const join_table *table, size_t position, uint32_t entry) {
    return table->heads + (position << table->head_bits) +
           (entry_hash(entry) >> (32 - table->head_bits));
}

static void build_table(const search *search, join_table *table) {
    size_t size = search->base->options.size;
    uint32_t index_bits = filter_index_bits(search);
    *table = (join_table){true, .filter = {(uint32_t *)(table + 1), 32 - index_bits},
                          .head_bits = bits_for(search->tile_queries)};
    table->heads = (uint16_t *)(table->filter.words + ((size_t)1 << index_bits));
    table->links = table->heads + (size << table->head_bits);
    table->agreements = (agreement *)(table->links + search->tile_queries * size);
    memset(table + 1, 0, (size_t)((char *)table->links - (char *)(table + 1)));
    const entry_filter filter = table->filter;
    for (size_t query = 0; query < search->tile_queries; query++) {
        if (is_zero_row(search, search->queries, search->first_query + query)) {
            table->zero_queries[table->zero_query_count++] = (uint16_t)query;
            continue;
        }
        const uint8_t *code = code_at(search->queries, search->first_query + query);
        for (size_t position = 0; position < size; position++) {
            uint32_t entry = load_u32(code + 4 * position), hash = entry_hash(entry);
            uint16_t *head = head_for(table, position, entry);
            filter.words[hash >> filter.shift] |= filter_bits(hash, filter.shift);
            table->links[query * size + position] = *head;
            *head = (uint16_t)(query + 1);
        }
    }
}

/* Lists them in the order of the rows. Returns their number, or SIZE_MAX if that takes too long. */
static size_t find_agreements(const code_block *block, const join_table *table) {
    const search *search = block->search;
    const uint8_t *codes = code_at(search->base, block->first),
                  *queries = code_at(search->queries, search->first_query);
    size_t size = search->base->options.size, entries = block->count * size;
    size_t found = 0, steps = 0, budget = most_steps(search);
    divider by_size = divider_for(size);
    for (size_t first = 0; first < entries; first += FILTERED_AT_ONCE) {
        size_t end = min_size(first + FILTERED_AT_ONCE, entries);
        /* The budget is given out along the way, so that a hopeless block fails early. */
        size_t most = min_size(budget / 8 + budget * end / entries, budget);
        uint16_t passed[FILTERED_AT_ONCE];
        size_t count = search->kernels->minhash_scan.filter(table->filter, codes + 4 * first,
                                                            end - first, passed);
        if ((steps += count) > most)
            return SIZE_MAX;
        for (size_t i = 0; i < count; i++) {
            size_t at = first + passed[i], row = divide(at, by_size), position = at - row * size;
            uint32_t entry = load_u32(codes + 4 * at);
            for (size_t link = *head_for(table, position, entry); link;
                 link = table->links[(link - 1) * size + position]) {
                if (++steps > most)
                    return SIZE_MAX;
                table->agreements[found] = (agreement){(uint16_t)row, (uint16_t)(link - 1)};
                found += load_u32(queries + 4 * ((link - 1) * size + position)) == entry;
            }
        }
    }
    return found;
}

static void offer_agreements(const code_block *block, join_table *table, size_t count) {
    const search *search = block->search;
    const agreement *all = table->agreements;
    for (size_t first = 0, end = 0; first < count; first = end) {
        size_t row = block->first + all[first].row;
        bool is_zero = search->base->may_have_zero_rows && is_zero_row(search, search->base, row);
        for (; end < count && all[end].row == all[first].row; end++)
            table->counts[all[end].query] += !is_zero;
        for (size_t i = first; i < end; i++) {
            uint16_t *agreeing = &table->counts[all[i].query];
            if (*agreeing)
                collect(&block->best, search->first_query + all[i].query, row,
                        (double)(search->base->options.size - *agreeing));
            *agreeing = 0;
        }
    }
}

/* The first rows are scanned, just until the heaps are full. After a failure the next blocks are
 * not tried, for ever longer. */
static bool join_block(code_block *block) {
    const search *search = block->search;
    join_table *table = table_of(block);
    if (open_places(&block->best)) {
        if (!block->best.filter.mask)
            block->count = min_size(block->count, open_places(&block->best));
        return false;
    }
    if (!table->is_built)
        build_table(search, table);
    if (table->skips_left) {
        table->skips_left--;
        return false;
    }
    size_t count = find_agreements(block, table);
    if (count == SIZE_MAX) {
        table->skips_left = table->pause;
        table->pause = min_size(4 * table->pause + 1, LONGEST_PAUSE);
        return false;
    }
    table->pause /= 2;
    offer_agreements(block, table, count);
    for (size_t i = 0; i < table->zero_query_count; i++)
        ssk_offer_distances(block, search->first_query + table->zero_queries[i]);
    return true;
}

static void begin_tile(code_block *block) {
    ssk_begin_distance_tile(block);
    table_of(block)->is_built = false;
}

static void join_or_scan(code_block *block) {
    if (join_block(block))
        return;
    ssk_begin_distance_block(block);
    ssk_find_zero_rows(block);
    for (size_t i = 0; i < block->search->tile_queries; i++)
        ssk_offer_distances(block, block->search->first_query + i);
}

const scanner *ssk_scan_by_join(search *search, pool *pool) {
    static const scanner by_join = {begin_tile, .begin_block = join_or_scan};
    (void)pool;
    size_t size = search->base->options.size, queries = search->tile_queries;
    /* The filter lets about one entry in 100 pass by chance. */
    if (!ssk_has_word_entries(&search->base->options) || size > MAX_ENTRIES ||
        search->share_rows < MIN_ROWS || most_steps(search) < search->block_codes * size / 48)
        return NULL;
    search->scratch_bytes += sizeof(join_table) + (sizeof(uint32_t) << filter_index_bits(search)) +
                             ((size << bits_for(queries)) + queries * size) * sizeof(uint16_t) +
                             most_steps(search) * sizeof(agreement);
    return &by_join;
}
