/* Whether RaBitQ can serve the data. Its error grows with a row's distance from the centre, so it
 * fails where neighbours are much closer than that. A few rows of a sample search the rest, and the
 * exact distances of their hits show whether the best came first. */
#include "base/heap.h"
#include "review/concern.h"
#include "sketch/exact.h"
#include "sketch/rabitq.h"

enum { FEWEST_ROWS = 200, QUERIES = 48, USUAL_TOP = 10, SMALLEST_TOP = 2, HITS_FOR_ONE = 8 };

/* By the bits of a value. Embeddings and images recall 0.5 or more at one bit, and 0.9 at four. */
static const double poor_recall[] = {0.3, 0.3, 0.4, 0.5, 0.6, 0.7, 0.7, 0.7, 0.7};
/* In noise the recall is low too, but the neighbours are further off than the centre. */
#define CLOSE_SHARE 0.6

typedef struct {
    ssk_rows rows;
    size_t top;
    ssk_hit *hits; /* HITS_FOR_ONE times the top, for each query */
} search_task;

typedef struct {
    double recall;
    size_t close_queries; /* whose neighbours are much nearer than the centre */
} trial;

/* The query is among its own hits, and does not count. */
static void judge_hits(const kernel_table *kernels, const search_task *task, size_t own_row,
                       double residual, const ssk_hit *hits, size_t count, trial *found) {
    double distances[HITS_FOR_ONE * USUAL_TOP] = {0};
    ranked entries[USUAL_TOP] = {0};
    heap nearest = {entries, 0, task->top};
    size_t others = 0;
    for (const ssk_hit *hit = hits; hit < hits + count; hit++)
        if (hit->row != own_row) {
            distances[others] =
                ssk_exact_pair(kernels, row_at(&task->rows, own_row), row_at(&task->rows, hit->row),
                               task->rows.dim, SSK_EUCLIDEAN);
            heap_offer(&nearest, (ranked){distances[others++], hit->row});
        }
    double reach = heap_pop(&nearest).key;
    for (size_t rank = 0; rank < task->top; rank++)
        found->recall += (distances[rank] <= reach) / (double)(QUERIES * task->top);
    found->close_queries += reach < CLOSE_SHARE * residual;
}

static size_t query_row(const search_task *task, size_t query) {
    return (2 * query + 1) * task->rows.count / (2 * (size_t)QUERIES);
}

static ssk_status search_sample(ssk_context *context, const ssk_sketcher *sketcher,
                                const search_task *task, ssk_sketches *base, ssk_sketches *queries,
                                trial *found) {
    size_t count = HITS_FOR_ONE * task->top;
    TRY(ssk_sketch(context, sketcher, &task->rows, base));
    for (size_t i = 0; i < QUERIES; i++) {
        ssk_rows one = slice_rows(&task->rows, query_row(task, i), 1);
        TRY(ssk_sketch(context, sketcher, &one, queries));
    }
    TRY(ssk_search(context, base, queries, SSK_EUCLIDEAN, count, task->hits));
    for (size_t i = 0; i < QUERIES; i++) {
        const rabitq_factors *factors = factors_at(queries, i);
        judge_hits(context->kernels, task, query_row(task, i), factors->length,
                   task->hits + i * count, count, found);
    }
    return SSK_OK;
}

static ssk_status run_trial(ssk_context *context, const ssk_sketcher *sketcher,
                            const search_task *task, trial *found) {
    ssk_sketches *base = NULL, *queries = NULL;
    *found = (trial){0};
    ssk_status status = ssk_sketches_create(context, sketcher, &base);
    if (!status)
        status = ssk_queries_create(context, sketcher, &queries);
    if (!status)
        status = search_sample(context, sketcher, task, base, queries, found);
    ssk_sketches_free(queries);
    ssk_sketches_free(base);
    return status;
}

static ssk_status try_own_centre(ssk_context *context, ssk_options options, const search_task *task,
                                 trial *found, pool *pool) {
    float *centre = ssk_take_raw(pool, options.dim, sizeof *centre);
    if (!centre)
        return out_of_memory(context);
    TRY(ssk_find_centre(context, &task->rows, centre, NULL));
    options.reference = centre;
    ssk_sketcher *refitted;
    TRY(ssk_sketcher_create(context, &options, &refitted));
    ssk_status status = run_trial(context, refitted, task, found);
    ssk_sketcher_free(refitted);
    return status;
}

static bool is_poor(trial trial, const ssk_options *options) {
    return trial.recall < poor_recall[options->bits] && 2 * trial.close_queries > QUERIES;
}

/* The ten nearest of a large collection lie closer than those of its sample, so fewer stand in. */
static ssk_status judge(ssk_context *context, const ssk_sketcher *sketcher, const ssk_rows *sample,
                        uint64_t rows, ssk_concern *concern, pool *pool) {
    const ssk_options *options = &sketcher->blank->options;
    search_task task = {
        .top = max_size(USUAL_TOP * sample->count / max_size(rows, sample->count), SMALLEST_TOP)};
    if (!(task.hits = ssk_take_raw(pool, task.top * QUERIES * HITS_FOR_ONE, sizeof *task.hits)))
        return out_of_memory(context);
    TRY(ssk_check_layout(context, sample, options->dim));
    TRY(ssk_prepare_rows(context, sample, pool, &task.rows));
    task.rows.dim = options->dim;
    trial given, refitted;
    TRY(run_trial(context, sketcher, &task, &given));
    if (!is_poor(given, options))
        return SSK_OK;
    TRY(try_own_centre(context, *options, &task, &refitted, pool));
    if (!is_poor(refitted, options) && refitted.recall > 1.5 * given.recall)
        *concern = ssk_concern_of(SSK_DOUBTFUL, SSK_REFIT_CENTRE,
                                  "the centre does not fit these rows: in a sample, rabitq finds "
                                  "%.0f%% of the true neighbours, but %.0f%% with their own centre",
                                  100 * given.recall, 100 * refitted.recall);
    else
        *concern = ssk_concern_of(SSK_DOUBTFUL, SSK_SPLIT_CLUSTERS,
                                  "in a sample, rabitq finds only %.0f%% of the true neighbours; "
                                  "they lie much closer than the centre, as in tight clusters that "
                                  "are far apart",
                                  100 * given.recall);
    return SSK_OK;
}

ssk_status ssk_review_recall(ssk_context *context, const ssk_sketcher *sketcher,
                             const ssk_rows *sample, uint64_t rows, ssk_concern *concern) {
    *concern = NO_CONCERN;
    if (!has_trait(sketcher->blank->method, SSK_TAKES_CENTRE) || sample->count < FEWEST_ROWS)
        return SSK_OK;
    pool pool = {0};
    ssk_status status = judge(context, sketcher, sample, rows, concern, &pool);
    ssk_release(&pool);
    return status;
}
