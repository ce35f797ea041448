/* A search for each query's nearest rows, as its public functions hand it on. */
#pragma once

#include "search/collector.h"

typedef struct {
    const ssk_sketches *base, *queries;
    ssk_measure measure;
    size_t top;
    allowed_rows allowed;
    range rows;               /* of the base, that this call meets */
    const reranker *reranker; /* which each thread copies, or NULL */
    ssk_hit *hits;
} search_job;

/* Under a reranker, it goes on from the hits of the rows before, and adds up the rescored pairs. */
ssk_status ssk_run_search(ssk_context *context, const search_job *job, uint64_t *rescored);
/* Ranks by the exact values of the options' rows, in the way that suits the sketches. */
ssk_status ssk_run_rerank(ssk_context *context, search_job job, const ssk_search_options *options);
