/* The 10 nearest by cosine, against sketch size and sketching time. A tenth of the rows are
 * queries. */
#include "studies/study.h"

enum { ROWS = 10000, TOP = 10, TRIALS = 3 };

typedef struct {
    ssk_rows base, queries;
    const ssk_hit *truth;
    ssk_hit *found;
} task;

static void measure(const study_run *run, const task *task, const char *method, size_t size) {
    /* A small data set has few queries, and can afford more seeds. */
    size_t trials = scaled(run, task->base.count < ROWS / 10 ? 10 * TRIALS : TRIALS, 2);
    pool pool = {0};
    double *recall = take(&pool, trials, sizeof *recall),
           *accuracy = take(&pool, trials, sizeof *accuracy);
    double *setup = take(&pool, trials, sizeof *setup),
           *seconds = take(&pool, trials, sizeof *seconds);
    double starved = 0, bytes = 0;
    for (size_t seed = 0; seed < trials; seed++) {
        ssk_options options = options_for(method, size, seed);
        options.dim = task->base.dim;
        double start = seconds_now();
        sketching made = begin_sketching(&options, &task->base);
        setup[seed] = seconds_now() - start;
        must(ssk_sketch(context, made.sketcher, &task->base, made.sketches));
        seconds[seed] = seconds_now() - start - setup[seed];
        search_rows(&made, &task->queries, SSK_COSINE, TOP, task->found);
        retrieval score = score_hits(task->truth, task->found, task->queries.count, TOP, TOP);
        recall[seed] = score.recall;
        accuracy[seed] = score.accuracy;
        starved += (double)ssk_starved_rows(made.sketches) / (double)(task->base.count * trials);
        bytes = (double)ssk_code_bytes(made.sketches);
        end_sketching(&made);
    }
    summary recalls = summarise(recall, trials), accuracies = summarise(accuracy, trials);
    WRITE_ROW(run, method, (double)size, bytes, (double)task->base.count,
              (double)task->queries.count, TOP, (double)trials, recalls.mean,
              recalls.standard_error, accuracies.mean, accuracies.standard_error,
              summarise(setup, trials).median, summarise(seconds, trials).median, starved);
    ssk_release(&pool);
}

static void run_topk(const study_run *run) {
    static const char *const methods[] = {
        "srp", "srp-rademacher", "cssrp",        "cssrp-rotated", "cbe",     "superbit",
        "mle", "gaussian",       "srp-hadamard", "rabitq",        "srp-8bit"};
    size_t rows = min_size(run->data.count, scaled(run, ROWS, 100)), queries = rows / 10;
    pool pool = {0};
    task task = {slice_rows(&run->data, queries, rows - queries),
                 slice_rows(&run->data, 0, queries), NULL,
                 take(&pool, queries * TOP, sizeof(ssk_hit))};
    task.truth = exact_neighbours(&task.base, &task.queries, SSK_COSINE, TOP, &pool);
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        for (size_t size = 64; size <= 1024 && can_use(methods[i], run->data.dim); size *= 2)
            measure(run, &task, methods[i], size);
    ssk_release(&pool);
}

const study topk_study = {
    "topk",
    "method,size,code_bytes,rows,queries,top,trials,recall,recall_se,accuracy,accuracy_se,setup_s,"
    "sketch_s,"
    "starved_share",
    ON_ROWS,
    false,
    .run = run_topk,
};
