/* What the workloads share that search codes for the best rows of each query. */
#pragma once

#include "families/common/inputs.h"

enum { DATA_QUERIES = 64 };

/* Makes the base from these codes, and frees their pool. */
void use_made_codes(problem *problem, const uint8_t *codes, size_t count, pool *pool);
/* Takes random rows of the base as the queries, and ends with `count_queries`. */
void pick_queries(problem *problem);
/* Scales the items by the batch, and makes room for the hits. */
void count_queries(problem *problem);
ssk_status search_by(problem *problem, ssk_measure measure);
ssk_status search_by_agreement(problem *problem);

/* A key that is smaller for nearer rows. */
typedef double key_function(const problem *problem, size_t query, size_t row);
/* Checks the hits of the first and the last query against every row's key. Their own keys are their
 * distances if `counted`, and otherwise their values. */
bool hits_are_best(const problem *problem, key_function *key_of, bool counted);

/* The memory for the queries and their hits, and for those with a base of bits. */
double query_bytes(shape shape);
double bit_search_bytes(shape shape);
