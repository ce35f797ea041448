/* The banded index: for each table, the rows sorted by a hash of their key. */
#pragma once

#include "sketch/exact.h"

enum { MAX_KEY_BITS = 56 }; /* so that one load reaches a key at any bit offset */

/* How one kind of code is banded. */
struct lsh_family {
    uint64_t (*key_of)(const ssk_index *index, const uint8_t *code, size_t table);
    /* That one entry agrees between rows of this similarity. */
    double (*entry_chance)(const ssk_sketches *sketches, double similarity);
    size_t longest_key;
    /* Similarities start at -1, a zero row has 0 with all, and keys can be probed. */
    bool is_angular;
    bool samples_bits;
    /* Entries that are made from a code have no end, so tuning spends this many. */
    size_t made_entries;
};

extern const lsh_family ssk_lsh_of_signs, ssk_lsh_of_bits, ssk_lsh_of_hashes;

/* NULL if the sketches cannot be indexed by this measure. */
const lsh_family *ssk_family_for(const ssk_sketches *sketches, ssk_measure measure);
/* Tunes the options, and fills in all of an index but its tables. */
ssk_status ssk_plan_index(ssk_context *context, const ssk_sketches *sketches,
                          const ssk_lsh_options *options, ssk_index *plan);

struct ssk_index {
    const ssk_sketches *sketches;
    ssk_lsh_options options; /* without the name of the measure, which was the caller's */
    ssk_measure measure;
    const lsh_family *family;
    pool memory;
    uint32_t *positions; /* sampled bits only: [table][row of the key] */
    uint64_t *entries;   /* [table][rank]: the key's hash, then the row number, 32 bits each */
    uint32_t *directory; /* [table][slot]: the first rank of each slot of hashes, and the end */
    uint32_t slots;
    uint8_t *has_mate, *is_mate; /* whether a row shares a key with a later one, or an earlier */
    ssk_row_fetcher *fetch;
    void *fetch_user;
};

/* Bits that differ in fewer places than there are disjoint keys must share one of them. */
static inline bool has_disjoint_keys(const ssk_index *index) {
    return index->family->samples_bits && index->options.recall == 1 &&
           index->options.rows * index->options.tables <= index->sketches->options.size;
}

/* Zero vectors share every key, yet reach no positive cosine. */
static inline bool matches_nothing(const ssk_index *index, const ssk_sketches *sketches,
                                   size_t row) {
    return sketches->may_have_zero_rows && index->family->is_angular &&
           index->options.threshold > 0 && squared_norm_at(sketches, row) == 0;
}

/* A row that is set aside takes no further part in the search. */
typedef enum { TAKES_PART, IS_COPY, IS_SETTLED } row_state;

/* The groups found so far. Roots and states change only between waves; within one, threads only
 * shorten paths. No row is set aside once two rows have been joined. */
typedef struct {
    _Atomic uint32_t *parents;
    /* For each entry: how many after it are known to be set aside, or to be in its group. */
    _Atomic uint32_t *runs;
    uint8_t *aside; /* a row_state for each row */
} lsh_groups;

static inline uint32_t root_of(const lsh_groups *groups, uint32_t row) {
    for (uint32_t parent;
         (parent = atomic_load_explicit(&groups->parents[row], memory_order_relaxed)) != row;) {
        uint32_t above = atomic_load_explicit(&groups->parents[parent], memory_order_relaxed);
        if (above != parent)
            atomic_store_explicit(&groups->parents[row], above, memory_order_relaxed);
        row = above;
    }
    return row;
}

/* One pass of queries through an index. */
typedef struct {
    const ssk_index *index;
    const ssk_sketches *queries;
    const ssk_rows *data, *query_data; /* NULL to verify by estimate */
    bool later_rows_only;     /* the queries are the index's own rows, and all are prepared */
    const lsh_groups *groups; /* unless NULL, rows that need no comparison are left out */
    ssk_hit_visitor *visit;
    void *user;
    uint64_t candidates;
    struct own_rows *own; /* with later_rows_only and exact values: one for each thread */
} lsh_pass;

static inline bool is_set_aside(const lsh_pass *pass, size_t query) {
    return pass->groups && pass->later_rows_only && pass->groups->aside[query];
}

/* The rows met by one query. */
typedef struct {
    buffer rows;
    uint8_t
        *seen; /* a bit for every row, clear between queries; NULL if that would cost too much */
    bool failed;
} candidate_list;

/* Lists the rows that share a key with the query, ascending and without repeats. */
void ssk_gather_candidates(const lsh_pass *pass, size_t query, candidate_list *list);

static inline ssk_status check_row_count(ssk_context *context, const ssk_sketches *sketches,
                                         const ssk_rows *data) {
    return data->count == sketches->count
               ? SSK_OK
               : FAIL(context, SSK_INCOMPATIBLE,
                      "the data has %zu rows, but there are %zu sketches", data->count,
                      sketches->count);
}

ssk_status ssk_run_pass(ssk_context *context, lsh_pass *pass);

/* One thread's way to two of the index's own rows at a time, whether held or fetched. */
typedef struct own_rows {
    _Alignas(64) ssk_rows fetched[2];
    row_reader readers[2];
    size_t held[2]; /* one more than the row in each reader */
    ssk_status failure;
} own_rows;

/* Checks all of the pass's data, if it has any, and points the pass at a prepared copy. Call
 * ssk_end_own_rows even if this fails. */
ssk_status ssk_begin_own_rows(ssk_context *context, lsh_pass *pass, pool *pool);
/* `side` is 0 or 1. A row that cannot be had is empty, and ssk_check_own_rows then fails. */
row_view ssk_own_row(const lsh_pass *pass, size_t thread, size_t side, size_t row);
ssk_status ssk_check_own_rows(ssk_context *context, const lsh_pass *pass);
void ssk_end_own_rows(const ssk_context *context, lsh_pass *pass);
/* Exact if the pass has its own rows, and else the estimate. */
double ssk_own_similarity(const kernel_table *kernels, const lsh_pass *pass, size_t thread,
                          size_t query, size_t row);

/* Marks the copies of earlier rows, and makes each one's original its match. The rows that have a
 * digest are all set aside. */
ssk_status ssk_set_copies_aside(ssk_context *context, const lsh_pass *pass, const uint64_t *digests,
                                ssk_member *members);

/* One thread's latest queries that had many candidates. While groups are sought, a copy of one can
 * claim no row that it has not. Start it zeroed. */
typedef struct {
    size_t queries[1024]; /* one more than each, by the hash of its sketch */
    bool has_any;
} costly_queries;

void ssk_remember_query(const lsh_pass *pass, costly_queries *costly, size_t query);
bool ssk_repeats_query(const lsh_pass *pass, const costly_queries *costly, size_t query);
