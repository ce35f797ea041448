/* k-means on projected rows against k-means on the rows, both judged on the rows. */
#include "studies/study.h"

enum { ROWS = 10000, CLUSTERS = 5, TRIALS = 5 };

/* With a size of 0 nothing is projected. Gives the cost. */
static double cluster(const ssk_rows *rows, size_t size, uint64_t seed, uint64_t *labels,
                      double *seconds) {
    ssk_kmeans_options options = {
        .struct_size = sizeof options, .clusters = CLUSTERS, .seed = seed};
    double start = seconds_now(), cost;
    sketching made = size ? sketch_once(options_for("gaussian", size, seed), rows) : (sketching){0};
    ssk_rows points = size ? ssk_dense_rows(ssk_codes(made.sketches), rows->count, size) : *rows;
    must(ssk_kmeans(context, &points, &options, labels));
    *seconds = seconds_now() - start;
    must(ssk_kmeans_cost(context, rows, labels, &cost));
    end_sketching(&made);
    return cost;
}

static void run_kmeans(const study_run *run) {
    ssk_rows rows = slice_rows(&run->data, 0, min_size(run->data.count, scaled(run, ROWS, 100)));
    size_t trials = scaled(run, TRIALS, 2);
    pool pool = {0};
    uint64_t *labels = take(&pool, rows.count, sizeof *labels);
    double *full_cost = take(&pool, trials, sizeof(double)),
           *full_s = take(&pool, trials, sizeof(double));
    double *ratios = take(&pool, trials, sizeof(double)),
           *seconds = take(&pool, trials, sizeof(double));
    for (size_t seed = 0; seed < trials; seed++)
        full_cost[seed] = cluster(&rows, 0, seed, labels, &full_s[seed]);
    for (size_t size = 32; size <= 256; size *= 2) {
        for (size_t seed = 0; seed < trials; seed++)
            ratios[seed] = cluster(&rows, size, seed, labels, &seconds[seed]) / full_cost[seed];
        summary ratio = summarise(ratios, trials);
        interval projected = median_interval(seconds, trials),
                 full = median_interval(full_s, trials);
        interval speedup = ratio_of(full, projected);
        WRITE_ROW(run, "gaussian", (double)size, (double)rows.count, (double)rows.dim, CLUSTERS,
                  (double)ssk_threads(context), (double)trials, ratio.mean, ratio.standard_error,
                  ratio.most, projected.value, full.value, WITH_ENDS(speedup));
    }
    ssk_release(&pool);
}

const study kmeans_study = {
    "kmeans",
    "method,size,rows,dim,clusters,threads,trials,cost_ratio,cost_ratio_se,worst_cost_ratio,"
    "projected_s,full_s,speedup,speedup_low,speedup_high",
    ON_DENSE_ROWS,
    true,
    .run = run_kmeans,
};
