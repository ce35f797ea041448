/* Exact containment. A short set leaves almost no trace in the MinHash of a long one, so no
 * shortlist or band can be trusted to find it. Every row is read instead. */
#pragma once

#include "search/lsh.h"
#include "search/search.h"

/* For ssk_run_rerank, whose checks the arguments have passed. It marks the rows that it has used.
 */
ssk_status ssk_rerank_by_containment(ssk_context *context, const search_job *job,
                                     const ssk_search_options *options, bool *used,
                                     uint64_t *rescored, pool *pool);
/* As ssk_run_pass, for one that has its data and a threshold above 0. */
ssk_status ssk_run_containment_pass(ssk_context *context, lsh_pass *pass);
