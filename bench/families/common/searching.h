/* What the workloads share that search codes for the best rows of each query. */
#pragma once

#include "families/common/inputs.h"

enum { DATA_QUERIES = 64 };

/* Makes the base from these codes, and frees their pool. */
void use_made_codes(problem *problem, const uint8_t *codes, size_t count, pool *pool);
/* Takes random rows of the base as the queries, and ends with `count_queries`. */
void pick_queries(problem *problem);
/* Scales the items by the batch, prepares the base if that is asked for, and makes room for the
 * hits. */
void count_queries(problem *problem);
/* Makes the base from the user's rows, or from `dim` short random ones, which are quick to sketch
 * and scan like any others. It then picks the queries. */
void prepare_short_rows(problem *problem, const ssk_rows *data);
/* Makes the mask of a search by agreement, and scales its demands. */
void choose_allowed_rows(problem *problem);
ssk_status run_search(problem *problem);
/* Estimates every query against every row, one call at a time, and keeps each query's sum. */
ssk_status run_estimates(problem *problem);

/* A key that is smaller for nearer rows. */
typedef double key_function(const problem *problem, size_t query, size_t row);
/* Checks the hits of the first and the last query against every row's key. Their own keys are their
 * distances if `counted`, and otherwise their values. */
bool hits_are_best(const problem *problem, key_function *key_of, bool counted);
/* The library's estimate of a single pair, which uses no scan. A similarity is negated. */
key_function estimated_key;
bool hits_are_best_estimates(const problem *problem);

/* The memory for the queries and their hits, and for those with a base of bits. */
double query_bytes(shape shape);
double bit_search_bytes(shape shape);

#define SEARCH_BY_ESTIMATES                                                    \
    .role = AT_ITS_SHAPES, .unit = "B/s", .run = run_search, .searches = true, \
    .is_right = hits_are_best_estimates, .cost = count_entries
#define ESTIMATES                                                                      \
    .role = AT_ITS_SHAPES, .unit = "B/s", .run = run_estimates, .cost = count_entries, \
    .batch_shape = {.dim = 1000, .batch = 4}
