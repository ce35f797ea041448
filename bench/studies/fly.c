/* FlyHash against hashes with as many entries as it has winners, judged by the nearest 2% in
 * Euclidean distance. Every method sees rows with their own mean subtracted. */
#include "studies/study.h"

enum { ROWS = 10000, QUERIES = 200, TRIALS = 3, MAX_WIDE_CELLS = 20000 };

typedef struct {
    ssk_rows base, queries;
    size_t top;
    const ssk_hit *truth;
    ssk_hit *found;
} task;

/* A cell takes the inputs where the Gaussian matrix is in its top tenth. */
#define UPPER_DECILE 1.2815516

/* The activity of `size` of FlyHash's cells, with no competition among them. The sketch of a unit
 * vector is a column of that matrix. */
static ssk_sketches *cell_activity(const sketching *like, const ssk_rows *rows, size_t size) {
    pool pool = {0};
    float *activity = take(&pool, rows->count * size, sizeof *activity);
    for (uint64_t c = 0; c < rows->dim; c++) {
        ssk_rows unit = ssk_sparse_rows((const uint64_t[]){0, 1}, &c, NULL, 1, rows->dim);
        ssk_sketches_clear(like->sketches);
        must(ssk_sketch(context, like->sketcher, &unit, like->sketches));
        const float *column = ssk_codes(like->sketches);
        for (size_t cell = 0; cell < size; cell++)
            for (size_t row = 0;
                 column[cell] > UPPER_DECILE / sqrt((double)size) && row < rows->count; row++)
                activity[row * size + cell] += rows->values[row * rows->dim + c];
    }
    ssk_sketches *sketches;
    must(ssk_sketches_create(context, like->sketcher, &sketches));
    must(ssk_append_codes(context, sketches, activity, NULL, rows->count));
    ssk_release(&pool);
    return sketches;
}

static void search_once(const task *task, const char *method, size_t size, size_t winners,
                        uint64_t seed) {
    bool random_cells = strcmp(method, "random-cells") == 0, fly = strcmp(method, "flyhash") == 0;
    ssk_options options = options_for(random_cells ? "gaussian" : method, size, seed);
    options.winners = fly ? winners : 0;
    sketching made = sketch_once(options, &task->base);
    if (random_cells) {
        ssk_sketches *base = cell_activity(&made, &task->base, size),
                     *queries = cell_activity(&made, &task->queries, size);
        must(ssk_search(context, base, queries, SSK_EUCLIDEAN, task->top, task->found));
        ssk_sketches_free(base);
        ssk_sketches_free(queries);
    } else {
        search_rows(&made, &task->queries, ssk_default_measure(made.sketches), task->top,
                    task->found);
    }
    end_sketching(&made);
}

static void measure(const study_run *run, const task *task, const char *method, size_t size,
                    size_t winners) {
    size_t trials = scaled(run, TRIALS, 2);
    pool pool = {0};
    double *precision = take(&pool, trials, sizeof *precision),
           *recall = take(&pool, trials, sizeof *recall);
    for (size_t seed = 0; seed < trials; seed++) {
        search_once(task, method, size, winners, seed);
        retrieval score =
            score_hits(task->truth, task->found, task->queries.count, task->top, task->top);
        precision[seed] = score.average_precision;
        recall[seed] = score.recall;
    }
    summary precisions = summarise(precision, trials), recalls = summarise(recall, trials);
    WRITE_ROW(run, method, (double)winners, (double)size, (double)task->base.count,
              (double)task->top, (double)trials, precisions.mean, precisions.standard_error,
              recalls.mean, recalls.standard_error);
    ssk_release(&pool);
}

static void run_fly(const study_run *run) {
    size_t count = min_size(run->data.count, scaled(run, ROWS + QUERIES, 100)),
           queries = min_size(count / 10, QUERIES);
    pool pool = {0};
    ssk_rows given = slice_rows(&run->data, 0, count), rows = centred_rows(&given, &pool);
    task task = {slice_rows(&rows, queries, count - queries), slice_rows(&rows, 0, queries),
                 divide_up(count - queries, 50), NULL, NULL};
    task.found = take(&pool, queries * task.top, sizeof *task.found);
    task.truth = exact_neighbours(&task.base, &task.queries, SSK_EUCLIDEAN, task.top, &pool);
    for (size_t winners = 4; winners <= 32; winners *= 2) {
        measure(run, &task, "flyhash", max_size(min_size(10 * rows.dim, MAX_WIDE_CELLS), winners),
                winners);
        measure(run, &task, "flyhash", 20 * winners, winners);
        measure(run, &task, "random-cells", winners, winners);
        measure(run, &task, "srp", winners, winners);
        measure(run, &task, "gaussian", winners, winners);
    }
    ssk_release(&pool);
}

const study fly_study = {
    "fly",
    "method,winners,size,rows,top,trials,mean_average_precision,mean_average_precision_se,recall,"
    "recall_se",
    ON_DENSE_ROWS,
    false,
    .run = run_fly,
};
