#include "search/containment.h"

#include <stdlib.h>

#include "base/sort.h"
#include "search/postings.h"

enum { ROWS_BETWEEN_REPORTS = 256 };

static ssk_status post_rows(ssk_context *context, const ssk_rows *rows, const uint8_t *left_out,
                            pool *pool, postings *made) {
    ssk_rows prepared;
    TRY(ssk_prepare_rows(context, rows, pool, &prepared));
    return ssk_make_postings(context, &prepared, left_out, pool, made);
}

static ssk_status meet_row(ssk_context *context, postings *postings, const ssk_rows *rows,
                           size_t row) {
    ssk_rows one = slice_rows(rows, row, 1);
    TRY(ssk_check_values_from(context, &one, row));
    ssk_meet_postings(postings, row_at(rows, row));
    return row % ROWS_BETWEEN_REPORTS ? SSK_OK
                                      : ssk_checkpoint(context, (double)row / (double)rows->count);
}

static ssk_hit hit_for(const ssk_context *context, const ssk_sketches *queries, size_t query,
                       const ssk_sketches *base, size_t row, double value) {
    return (ssk_hit){
        query, row,
        ssk_code_distance(context->kernels, base, code_at(queries, query), code_at(base, row)),
        value};
}

/* The first rows fill each query's best, even if they share nothing with it. */
static ssk_status offer_rows(ssk_context *context, postings *posted, size_t queries,
                             const ssk_rows *rows, uint64_t first_row, const collector *best,
                             bool *used) {
    for (size_t row = 0; row < rows->count; row++) {
        if (!(used[row] = admits(best, first_row + row)))
            continue;
        TRY(meet_row(context, posted, rows, row));
        bool fills = open_places(best);
        for (size_t i = 0; i < (fills ? queries : posted->met_count); i++) {
            size_t query = fills ? i : posted->met[i];
            collect_value(best, query, first_row + row,
                          (double)posted->shared[query] / posted->sizes[query]);
        }
    }
    return SSK_OK;
}

ssk_status ssk_rerank_by_containment(ssk_context *context, const search_job *job,
                                     const ssk_search_options *options, bool *used,
                                     uint64_t *rescored, pool *pool) {
    size_t queries = job->queries->count, top = job->top;
    collector best = {
        SSK_CONTAINMENT, 0, top, ssk_take_raw(pool, queries, sizeof(heap)), {0}, NULL};
    ranked *entries = ssk_take_raw(pool, queries, top * sizeof *entries);
    postings posted;
    ssk_rows plain;
    TRY(ssk_make_filter(context, job->allowed, job->base->count, job->rows, 0, pool, &best.filter));
    TRY(ssk_check_layout(context, options->rows, job->base->options.dim));
    TRY(post_rows(context, options->query_rows, NULL, pool, &posted));
    TRY(ssk_plain_rows(context, options->rows, pool, &plain));
    ssk_begin_collector(&best, queries, entries);
    for (size_t query = 0; query < queries; query++)
        ssk_resume_collector(&best, query, job->hits + query * top, job->rows.first);
    TRY(offer_rows(context, &posted, queries, &plain, job->rows.first, &best, used));
    for (size_t row = 0; row < job->rows.count; row++)
        *rescored += used[row] * queries;
    for (size_t query = 0; query < queries; query++) {
        ssk_hit *hits = job->hits + query * top;
        for (size_t rank = ssk_empty_collector(&best, query, hits); rank-- > 0;)
            hits[rank] =
                hit_for(context, job->queries, query, job->base, hits[rank].row, hits[rank].value);
    }
    return SSK_OK;
}

static int compare_places(const void *one, const void *other) {
    const ssk_hit *a = one, *b = other;
    return a->query != b->query ? COMPARE(a->query, b->query) : COMPARE(a->row, b->row);
}

static ssk_status hand_over(ssk_context *context, const lsh_pass *pass, buffer *found) {
    size_t count = found->size / sizeof(ssk_hit);
    if (count)
        qsort(found->data, count, sizeof(ssk_hit), compare_places);
    found->size = 0;
    for (size_t i = 0; i < count; i++)
        if (!pass->visit(pass->user, (ssk_hit *)found->data + i))
            return FAIL(context, SSK_STOPPED, "stopped by the visitor");
    return SSK_OK;
}

/* The queries are posted, and each row meets them. Among an index's own rows, the one that is met
 * with the others is the query, so its hits can go at once. */
static ssk_status join_rows(ssk_context *context, lsh_pass *pass, const ssk_rows *rows,
                            postings *posted, buffer *found) {
    const ssk_sketches *base = pass->index->sketches;
    for (size_t row = 0; row < rows->count; row++) {
        if (is_set_aside(pass, row))
            continue;
        TRY(meet_row(context, posted, rows, row));
        for (size_t i = 0; i < posted->met_count; i++) {
            size_t other = posted->met[i], size = posted->sizes[other];
            if (pass->later_rows_only && other <= row)
                continue;
            size = pass->later_rows_only ? min_size(size, posted->sizes[row]) : size;
            double share = posted->shared[other] / (double)size;
            pass->candidates++;
            if (share < pass->index->options.threshold)
                continue;
            ssk_hit hit = pass->later_rows_only
                              ? hit_for(context, base, row, base, other, share)
                              : hit_for(context, pass->queries, other, base, row, share);
            if (!ssk_append(found, &hit, sizeof hit))
                return out_of_memory(context);
        }
        if (pass->later_rows_only)
            TRY(hand_over(context, pass, found));
    }
    return hand_over(context, pass, found);
}

ssk_status ssk_run_containment_pass(ssk_context *context, lsh_pass *pass) {
    TRY(ssk_check_layout(context, pass->data, pass->index->sketches->options.dim));
    pool pool = {0};
    postings posted;
    buffer found = {0};
    ssk_status status = post_rows(context, pass->query_data,
                                  pass->groups ? pass->groups->aside : NULL, &pool, &posted);
    ssk_rows plain;
    if (!status)
        status = ssk_plain_rows(context, pass->data, &pool, &plain);
    if (!status)
        status = join_rows(context, pass, &plain, &posted, &found);
    ssk_discard(&found);
    ssk_release(&pool);
    return status;
}
