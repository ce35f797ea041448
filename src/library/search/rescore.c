/* Exact values for a shortlist. */
#include <inttypes.h>
#include <stdlib.h>

#include "base/sort.h"
#include "sketch/exact.h"

ssk_status ssk_rescore(ssk_context *context, const ssk_rows *rows, uint64_t first_row,
                       const ssk_rows *queries, ssk_measure measure, ssk_hit *hits, size_t count) {
    TRY(ssk_check_exact(context, rows, queries, measure));
    for (size_t i = 0; i < count; i++)
        if (hits[i].query >= queries->count)
            return FAIL(context, SSK_INVALID_ARGUMENT, "there is no query %" PRIu64, hits[i].query);
    faulty_rows faulty = NO_FAULTY_ROWS;
    comparer comparer = make_comparer(context, queries, rows, 0, measure, &faulty);
    meter meter;
    ssk_begin_meter(context, (double)count, &meter);
#pragma omp parallel firstprivate(comparer) num_threads(team_for(context, 1e3 * (double)count))
    {
        work_log log = {.meter = &meter};
#pragma omp for schedule(dynamic, 64)
        for (size_t i = 0; i < count; i++) {
            size_t row = hits[i].row - first_row;
            if (hits[i].row == SSK_NO_ROW)
                hits[i].value = nearness_key(measure, INFINITY);
            else if (row < rows->count && !is_stopped(&meter))
                ssk_compare_rows(&comparer, hits[i].query, row, &hits[i].value);
            log_work(&log, 1);
        }
        ssk_release_comparer(&comparer);
    }
    TRY(ssk_end_meter(&meter));
    return ssk_explain_rows(context, &comparer);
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
