/* The banded index: for each table, the rows sorted by a hash of their key. */
#pragma once

#include "sketch/estimate.h"

enum { MAX_KEY_BITS = 56 }; /* so that one load reaches a key at any bit offset */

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

/* The rows met by one query, without repeats. */
typedef struct {
    uint64_t *rows; /* room for every row */
    size_t count;
    uint8_t *seen; /* a bit for every row, clear between queries */
} candidate_list;

/* Lists, in no order, the rows from `first_row` on that share a key with `code`. */
void ssk_gather_candidates(const ssk_index *index, const uint8_t *code, size_t first_row,
                           candidate_list *list);

/* One pass of queries through an index. */
typedef struct {
    const ssk_index *index;
    const ssk_sketches *queries;
    const ssk_rows *data, *query_data; /* prepared; NULL to verify by estimate */
    bool later_rows_only;              /* the queries are the index's own rows */
    const uint8_t *skipped;            /* NULL, or a flag for each row to leave out */
    ssk_hit_visitor *visit;
    void *user;
    uint64_t candidates;
} lsh_pass;

ssk_status ssk_run_pass(ssk_context *context, lsh_pass *pass);
double ssk_verified_similarity(const kernel_table *kernels, const lsh_pass *pass, size_t query,
                               size_t row);
/* Checks that `data`, unless NULL, has a row for each sketch, and points it at a prepared copy. */
ssk_status ssk_prepare_data(ssk_context *context, const ssk_sketches *sketches,
                            const ssk_rows **data, pool *pool);
