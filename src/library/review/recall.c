/* Whether RaBitQ can serve the data. Its error grows with a row's distance from the centre, so it
 * fails where neighbours are much closer than that. A few rows of a sample search the rest. */
#include "base/heap.h"
#include "review/concern.h"
#include "sketch/exact.h"
#include "sketch/rabitq.h"

/* Each query also finds itself. */
enum { FEWEST_ROWS = 200, QUERIES = 16, TOP = 10, HITS = TOP + 1 };

/* By the bits of a value. Embeddings and images recall 0.55 or more at one bit, and 0.9 at four. */
static const double poor_recall[] = {0.25, 0.25, 0.4, 0.5, 0.6, 0.7, 0.7, 0.7, 0.7};
/* In noise the recall is low too, but the neighbours are further off than the centre. */
#define CLOSE_SHARE 0.6

typedef struct {
    ssk_rows rows;
    double *distances;     /* [row][query] */
    double reach[QUERIES]; /* to the last true neighbour */
} ground_truth;

typedef struct {
    double recall;
    size_t close_queries; /* whose neighbours are much nearer than the centre */
} trial;

static size_t query_row(const ground_truth *truth, size_t query) {
    return (2 * query + 1) * truth->rows.count / (2 * (size_t)QUERIES);
}

static void measure_exactly(const ssk_context *context, ground_truth *truth) {
    const ssk_rows *rows = &truth->rows;
#pragma omp parallel for num_threads(team_for(context, 4 * (double)entry_count(rows)))
    for (size_t row = 0; row < rows->count; row++)
        for (size_t query = 0; query < QUERIES; query++)
            truth->distances[row * QUERIES + query] =
                ssk_exact_pair(context->kernels, row_at(rows, query_row(truth, query)),
                               row_at(rows, row), rows->dim, SSK_EUCLIDEAN);
    for (size_t query = 0; query < QUERIES; query++) {
        ranked entries[HITS] = {0};
        heap nearest = {entries, 0, HITS};
        for (size_t row = 0; row < rows->count; row++)
            heap_offer(&nearest, (ranked){truth->distances[row * QUERIES + query], row});
        truth->reach[query] = heap_pop(&nearest).key;
    }
}

static ssk_status search_sample(ssk_context *context, const ssk_sketcher *sketcher,
                                const ground_truth *truth, ssk_sketches *base,
                                ssk_sketches *queries, trial *found) {
    ssk_hit hits[QUERIES * HITS];
    TRY(ssk_sketch(context, sketcher, &truth->rows, base));
    for (size_t query = 0; query < QUERIES; query++) {
        ssk_rows one = slice_rows(&truth->rows, query_row(truth, query), 1);
        TRY(ssk_sketch(context, sketcher, &one, queries));
        const rabitq_factors *factors = factors_at(queries, query);
        found->close_queries += truth->reach[query] < CLOSE_SHARE * factors->length;
    }
    TRY(ssk_search(context, base, queries, SSK_EUCLIDEAN, HITS, hits));
    for (const ssk_hit *hit = hits; hit < hits + COUNT_OF(hits); hit++)
        if (hit->row != query_row(truth, hit->query) &&
            truth->distances[hit->row * QUERIES + hit->query] <= truth->reach[hit->query])
            found->recall += 1.0 / (double)(QUERIES * TOP);
    return SSK_OK;
}

static ssk_status run_trial(ssk_context *context, const ssk_sketcher *sketcher,
                            const ground_truth *truth, trial *found) {
    ssk_sketches *base = NULL, *queries = NULL;
    *found = (trial){0};
    ssk_status status = ssk_sketches_create(context, sketcher, &base);
    if (!status)
        status = ssk_queries_create(context, sketcher, &queries);
    if (!status)
        status = search_sample(context, sketcher, truth, base, queries, found);
    ssk_sketches_free(queries);
    ssk_sketches_free(base);
    return status;
}

static ssk_status try_own_centre(ssk_context *context, ssk_options options,
                                 const ground_truth *truth, trial *found, pool *pool) {
    float *centre = ssk_take_raw(pool, options.dim, sizeof *centre);
    if (!centre)
        return out_of_memory(context);
    TRY(ssk_find_centre(context, &truth->rows, centre, NULL));
    options.reference = centre;
    ssk_sketcher *refitted;
    TRY(ssk_sketcher_create(context, &options, &refitted));
    ssk_status status = run_trial(context, refitted, truth, found);
    ssk_sketcher_free(refitted);
    return status;
}

static bool is_poor(trial trial, const ssk_options *options) {
    return trial.recall < poor_recall[options->bits] && 2 * trial.close_queries > QUERIES;
}

static ssk_status judge(ssk_context *context, const ssk_sketcher *sketcher, const ssk_rows *sample,
                        ssk_concern *concern, pool *pool) {
    const ssk_options *options = &sketcher->blank->options;
    ground_truth truth = {.distances = ssk_take_raw(pool, sample->count, QUERIES * sizeof(double))};
    if (!truth.distances)
        return out_of_memory(context);
    TRY(ssk_check_layout(context, sample, options->dim));
    TRY(ssk_prepare_rows(context, sample, pool, &truth.rows));
    truth.rows.dim = options->dim;
    measure_exactly(context, &truth);
    trial given, refitted;
    TRY(run_trial(context, sketcher, &truth, &given));
    if (!is_poor(given, options))
        return SSK_OK;
    TRY(try_own_centre(context, *options, &truth, &refitted, pool));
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
                             const ssk_rows *sample, ssk_concern *concern) {
    *concern = NO_CONCERN;
    if (!has_trait(sketcher->blank->method, SSK_TAKES_CENTRE) || sample->count < FEWEST_ROWS)
        return SSK_OK;
    pool pool = {0};
    ssk_status status = judge(context, sketcher, sample, concern, &pool);
    ssk_release(&pool);
    return status;
}
