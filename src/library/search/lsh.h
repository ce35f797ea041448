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
    bool is_angular; /* similarities start at -1, a zero row has 0 with all, and keys can be probed
                      */
    bool samples_bits; /* at random, so there is no end to its entries */
};

extern const lsh_family ssk_lsh_of_signs, ssk_lsh_of_bits, ssk_lsh_of_hashes;

static inline const lsh_family *family_of(const ssk_sketches *sketches) {
    return sketches->method->kind->lsh;
}

struct ssk_index {
    const ssk_sketches *sketches;
    ssk_lsh_options options;
    pool memory;
    uint32_t *positions; /* sampled bits only: [table][row of the key] */
    uint64_t *entries;   /* [table][rank]: the key's hash, then the row number, 32 bits each */
    uint32_t *directory; /* [table][slot]: the first rank of each slot of hashes, and the end */
    uint32_t slots;
    uint8_t *has_mate; /* whether a row shares a key with a later one */
};

/* Zero vectors share every key, yet reach no positive cosine. */
static inline bool matches_nothing(const ssk_index *index, const ssk_sketches *sketches,
                                   size_t row) {
    return sketches->may_have_zero_rows && family_of(sketches)->is_angular &&
           index->options.threshold > 0 && squared_norm_at(sketches, row) == 0;
}

/* The groups found so far, while ssk_index_groups runs. Roots change only between waves; within
 * one, threads only shorten paths. */
typedef struct {
    _Atomic uint32_t *parents;
    _Atomic uint32_t *runs; /* for each entry: how many after it are known to be in its group */
    uint8_t *copies;        /* of an earlier row, which stands for them */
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
    const lsh_groups *groups; /* unless NULL, rows of the query's group are left out */
    ssk_hit_visitor *visit;
    void *user;
    uint64_t candidates;
} lsh_pass;

/* The rows met by one query. */
typedef struct {
    buffer rows;
    uint8_t
        *seen; /* a bit for every row, clear between queries; NULL if that would cost too much */
    bool failed;
} candidate_list;

/* Lists the rows that share a key with the query, ascending and without repeats. */
void ssk_gather_candidates(const lsh_pass *pass, size_t query, candidate_list *list);

ssk_status ssk_run_pass(ssk_context *context, lsh_pass *pass);
/* For a pass over the index's own rows. */
double ssk_own_similarity(const kernel_table *kernels, const lsh_pass *pass, size_t query,
                          size_t row);
/* Checks all of its data, if it has any, and points the pass at a prepared copy. */
ssk_status ssk_prepare_own_rows(ssk_context *context, lsh_pass *pass, pool *pool);
