/* Exact neighbours: through an error bound where the sketches have one, by reading every row for
 * containment, and otherwise through a shortlist. */
#include "search/containment.h"
#include "search/search.h"

enum { SHORTLIST_FACTOR = 20, SHORTEST_SHORTLIST = 200 };

size_t ssk_shortlist(const ssk_sketches *base, ssk_measure measure, size_t top) {
    bool has_bound = has_trait(base->method, SSK_TAKES_CENTRE) && measure != SSK_AGREEMENT;
    bool picks_own_rows = ssk_supports(base, measure) && (has_bound || measure == SSK_CONTAINMENT);
    return picks_own_rows
               ? 0
               : max_size(SHORTLIST_FACTOR * min_size(top, base->count), SHORTEST_SHORTLIST);
}

static ssk_status check_rows(ssk_context *context, const search_job *job,
                             const ssk_search_options *options) {
    const ssk_sketches *base = job->base;
    range rows = job->rows;
    TRY(ssk_check_compatible(context, base, job->queries));
    TRY(ssk_check_exact(context, options->query_rows, options->rows, job->measure));
    if (options->query_rows->count != job->queries->count)
        return FAIL(context, SSK_INCOMPATIBLE, "there are %zu queries, but %zu rows for them",
                    job->queries->count, options->query_rows->count);
    if (rows.first > base->count || rows.count > base->count - rows.first)
        return FAIL(context, SSK_INVALID_ARGUMENT, "%zu rows from row %zu were asked for, of %zu",
                    rows.count, rows.first, base->count);
    bool has_filter = job->allowed.mask || job->allowed.rows;
    for (size_t i = 0; i < job->queries->count * job->top; i++)
        if (i % job->top < rows.first && job->hits[i].row >= rows.first &&
            !(has_filter && job->hits[i].row == SSK_NO_ROW))
            return FAIL(context, SSK_INVALID_ARGUMENT, "the hits are not those of earlier rows");
    return SSK_OK;
}

static ssk_status rerank_by_bound(ssk_context *context, search_job job,
                                  const ssk_search_options *options, bool *used,
                                  uint64_t *rescored) {
    if (!job.queries->of_queries)
        return FAIL(context, SSK_INVALID_ARGUMENT, "the queries must come from ssk_queries_create");
    faulty_rows faulty = NO_FAULTY_ROWS;
    reranker reranker = {make_comparer(context, options->query_rows, options->rows,
                                       job.base->options.dim, job.measure, &faulty),
                         job.rows.first, 0, NULL};
    reranker.used = used;
    job.reranker = &reranker;
    TRY(ssk_run_search(context, &job, rescored));
    return ssk_explain_rows(context, &reranker.comparer);
}

/* The exact measure may be one that the sketches cannot estimate. */
static ssk_status rerank_shortlist(ssk_context *context, const search_job *job,
                                   const ssk_search_options *options, size_t length, bool *used,
                                   uint64_t *rescored, pool *pool) {
    if (job->rows.count != job->base->count)
        return FAIL(context, SSK_INVALID_ARGUMENT,
                    "a shortlist needs all %zu rows at once; for a stream, use ssk_rescore",
                    job->base->count);
    if (length < job->top && options->shortlist)
        return FAIL(context, SSK_INVALID_ARGUMENT, "the shortlist must be at least the top");
    search_job first = *job;
    first.top = max_size(min_size(length, job->base->count), job->top);
    first.measure =
        ssk_supports(job->base, job->measure) ? job->measure : ssk_default_measure(job->base);
    size_t count = job->queries->count * first.top;
    if (!(first.hits = ssk_take_raw(pool, count, sizeof *first.hits)))
        return out_of_memory(context);
    TRY(ssk_run_search(context, &first, NULL));
    for (const ssk_hit *hit = first.hits; hit < first.hits + count; hit++)
        if (hit->row != SSK_NO_ROW)
            used[hit->row] = true, ++*rescored;
    TRY(ssk_rescore(context, options->rows, 0, options->query_rows, job->measure, first.hits,
                    count));
    ssk_sort_hits(first.hits, count, job->measure);
    for (size_t query = 0; query < job->queries->count; query++)
        memcpy(job->hits + query * job->top, first.hits + query * first.top,
               job->top * sizeof *job->hits);
    return SSK_OK;
}

ssk_status ssk_run_rerank(ssk_context *context, search_job job, const ssk_search_options *options) {
    job.rows = (range){options->first_row, options->rows->count};
    TRY(check_rows(context, &job, options));
    if (job.top == 0 || job.queries->count == 0)
        return SSK_OK;
    pool pool = {0};
    uint64_t rescored = 0;
    size_t shortlist =
        options->shortlist ? options->shortlist : ssk_shortlist(job.base, job.measure, job.top);
    bool *used = ssk_take(&pool, job.rows.count + 1, sizeof *used);
    ssk_status status =
        !used       ? out_of_memory(context)
        : shortlist ? rerank_shortlist(context, &job, options, shortlist, used, &rescored, &pool)
        : job.measure == SSK_CONTAINMENT
            ? ssk_rerank_by_containment(context, &job, options, used, &rescored, &pool)
            : rerank_by_bound(context, job, options, used, &rescored);
    if (!status)
        status = ssk_check_sketched(context, NULL, job.base, options->rows, job.rows.first, used,
                                    job.measure);
    if (options->rescored)
        *options->rescored += rescored;
    ssk_release(&pool);
    return status;
}
