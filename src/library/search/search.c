/* The public ways into a search. */
#include "search/search.h"

static search_job job_for(const ssk_sketches *base, const ssk_sketches *queries,
                          ssk_measure measure, size_t top, ssk_hit *hits) {
    return (search_job){base, queries, measure, top, .rows = {0, base->count}, .hits = hits};
}

ssk_status ssk_search_with(ssk_context *context, const ssk_sketches *base,
                           const ssk_sketches *queries, const ssk_search_options *given,
                           ssk_hit *hits) {
    ssk_search_options options;
    ssk_measure measure;
    TRY(ssk_copy_options(context, given, &options, sizeof options));
    TRY(ssk_find_measure(context, base, options.measure, &measure));
    if (options.allowed && options.allowed_rows)
        return FAIL(context, SSK_INVALID_ARGUMENT,
                    "give the allowed rows as a mask or as numbers, not both");
    if (options.allowed_count && !options.allowed_rows)
        return FAIL(context, SSK_INVALID_ARGUMENT, "allowed_count goes with allowed_rows");
    if (!options.rows != !options.query_rows ||
        (!options.rows && (options.first_row || options.shortlist)))
        return FAIL(context, SSK_INVALID_ARGUMENT, "reranking needs both rows and query_rows");
    search_job job = job_for(base, queries, measure, options.top, hits);
    job.allowed = (allowed_rows){(const uint8_t *)options.allowed, options.allowed_rows,
                                 options.allowed_count};
    if (options.rows)
        return ssk_run_rerank(context, job, &options);
    TRY(ssk_check_comparison(context, base, queries, measure));
    return ssk_run_search(context, &job, NULL);
}

static ssk_status check_top(ssk_context *context, const ssk_sketches *base, size_t top) {
    return top <= base->count ? SSK_OK
                              : FAIL(context, SSK_INVALID_ARGUMENT,
                                     "the top %zu of %zu rows were asked for", top, base->count);
}

ssk_status ssk_search(ssk_context *context, const ssk_sketches *base, const ssk_sketches *queries,
                      ssk_measure measure, size_t top, ssk_hit *hits) {
    TRY(ssk_check_comparison(context, base, queries, measure));
    TRY(check_top(context, base, top));
    search_job job = job_for(base, queries, measure, top, hits);
    return ssk_run_search(context, &job, NULL);
}

ssk_status ssk_rerank(ssk_context *context, const ssk_sketches *base, const ssk_rows *rows,
                      uint64_t first_row, const ssk_sketches *queries, const ssk_rows *query_rows,
                      ssk_measure measure, size_t top, ssk_hit *hits, uint64_t *rescored) {
    TRY(ssk_check_comparison(context, base, queries, measure));
    if (ssk_shortlist(base, measure, top))
        return FAIL(context, SSK_UNSUPPORTED, "%s has no error bound for %s; use ssk_rescore",
                    base->method->name, ssk_measure_name(measure));
    TRY(check_top(context, base, top));
    ssk_search_options options = {.rows = rows, .query_rows = query_rows, .first_row = first_row};
    options.rescored = rescored;
    return ssk_run_rerank(context, job_for(base, queries, measure, top, hits), &options);
}
