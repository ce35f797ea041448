/* Exact values for a shortlist. */
#include <inttypes.h>
#include <stdlib.h>

#include "core/sort.h"
#include "sketch/estimate.h"

/* Only the shortlisted rows are read, so only they are checked for NaN. */
static ssk_status rescore(ssk_context *context, const ssk_rows *given, uint64_t first_row,
                          const ssk_rows *given_queries, ssk_measure measure, ssk_hit *hits,
                          size_t count, pool *pool) {
    ssk_rows rows, queries;
    TRY(ssk_check_layout(context, given, 0));
    TRY(ssk_order_rows(context, given, pool, &rows));
    TRY(ssk_prepare_rows(context, given_queries, pool, &queries));

    bool finite = true;
#pragma omp parallel for schedule(dynamic, 64) reduction(&& : finite) num_threads(team_for(context, 1e3 * (double)count))
    for (size_t i = 0; i < count; i++) {
        if (hits[i].row - first_row >= rows.count)
            continue;
        row_view row = row_at(&rows, hits[i].row - first_row);
        hits[i].value = ssk_exact_pair(context->kernels, row_at(&queries, hits[i].query), row,
                                       max_size(rows.dim, queries.dim), measure);
        finite =
            finite && (!row.values || ssk_first_non_finite(row.values, row.count) == row.count);
    }
    return finite ? SSK_OK : ssk_check_values(context, &rows);
}

ssk_status ssk_rescore(ssk_context *context, const ssk_rows *rows, uint64_t first_row,
                       const ssk_rows *queries, ssk_measure measure, ssk_hit *hits, size_t count) {
    TRY(ssk_check_exact(context, rows, queries, measure));
    for (size_t i = 0; i < count; i++)
        if (hits[i].query >= queries->count)
            return FAIL(context, SSK_INVALID_ARGUMENT, "there is no query %" PRIu64, hits[i].query);
    pool pool = {0};
    ssk_status status = rescore(context, rows, first_row, queries, measure, hits, count, &pool);
    ssk_release(&pool);
    return status;
}

static int compare_hits(const ssk_hit *a, const ssk_hit *b, int direction) {
    if (a->query != b->query)
        return COMPARE(a->query, b->query);
    return a->value != b->value ? direction * COMPARE(a->value, b->value) : COMPARE(a->row, b->row);
}

static int smallest_first(const void *a, const void *b) {
    return compare_hits(a, b, 1);
}

static int largest_first(const void *a, const void *b) {
    return compare_hits(a, b, -1);
}

void ssk_sort_hits(ssk_hit *hits, size_t count, ssk_measure measure) {
    if (count)
        qsort(hits, count, sizeof *hits,
              nearness_key(measure, 1) > 0 ? smallest_first : largest_first);
}
