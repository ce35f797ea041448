/* Exact containment. A short set leaves almost no trace in the MinHash of a long one, so no
 * shortlist or band can be trusted to find it. Every row is read instead. */
#pragma once

#include "search/lsh.h"

/* As ssk_rerank, whose checks the arguments have passed. */
ssk_status ssk_rerank_by_containment(ssk_context *context, const ssk_sketches *base,
                                     const ssk_rows *rows, uint64_t first_row,
                                     const ssk_sketches *queries, const ssk_rows *query_rows,
                                     size_t top, ssk_hit *hits);
/* As ssk_run_pass, for one that has its data and a threshold above 0. */
ssk_status ssk_run_containment_pass(ssk_context *context, lsh_pass *pass);
