/* What the precision int8 costs in quality. A tenth of the rows are queries. The errors are those
 * of each query against its true neighbours, which are the pairs that rounding disturbs most. */
#include "studies/study.h"

enum { ROWS = 10000, MOST_VALUES = 50000000, TOP = 10, TRIALS = 5 };
enum { CHANGE, ANGLE, DISTANCE, RECALL, FIGURES };

typedef struct {
    ssk_rows rows; /* the queries come first */
    size_t queries;
    const ssk_hit *truth;
    double (*exact)[FIGURES];
    ssk_hit *found;
} task;

/* The relative difference of floats, or the share of bits that differ. */
static double change_between(const ssk_sketches *exact, const ssk_sketches *rounded) {
    bool are_floats = ssk_codes_type(exact) == SSK_FLOATS;
    double change = 0, whole = 0, found;
    for (size_t row = 0; row < ssk_count(exact); row++) {
        must(ssk_estimate(context, exact, row, rounded, row,
                          are_floats ? SSK_EUCLIDEAN : SSK_AGREEMENT, &found));
        change += are_floats ? found * found : 1 - found;
        whole += are_floats ? estimate_of(exact, row, row, SSK_INNER_PRODUCT) : 1;
    }
    return are_floats ? sqrt(change / whole) : change / whole;
}

static void score(const task *task, const ssk_sketches *sketches, double figures[FIGURES]) {
    double angles = 0, distances = 0, apart = 0;
    for (size_t i = 0; i < task->queries * TOP; i++) {
        size_t query = i / TOP, row = task->queries + task->truth[i].row;
        angles += pow(estimate_of(sketches, query, row, SSK_ANGLE) - task->exact[i][ANGLE], 2);
        if (task->exact[i][DISTANCE] == 0)
            continue;
        distances +=
            pow(estimate_of(sketches, query, row, SSK_EUCLIDEAN) / task->exact[i][DISTANCE] - 1, 2);
        apart++;
    }
    ssk_sketches *queries = slice_of(sketches, 0, task->queries),
                 *base = slice_of(sketches, task->queries, task->rows.count - task->queries);
    must(ssk_search(context, base, queries, SSK_COSINE, TOP, task->found));
    ssk_sketches_free(queries);
    ssk_sketches_free(base);
    figures[ANGLE] = sqrt(angles / (double)(task->queries * TOP));
    figures[DISTANCE] = sqrt(distances / apart);
    figures[RECALL] = score_hits(task->truth, task->found, task->queries, TOP, TOP).recall;
}

/* Both precisions get the same seeds, so their differences are far surer than either figure. */
static void measure(const study_run *run, const task *task, const char *method, size_t size) {
    size_t trials = scaled(run, TRIALS, 2);
    pool pool = {0};
    double *exact = take(&pool, FIGURES * trials, sizeof *exact),
           *gains = take(&pool, FIGURES * trials, sizeof *gains);
    for (size_t seed = 0; seed < trials; seed++) {
        double before[FIGURES] = {0}, after[FIGURES];
        sketching floats = sketch_once(options_for(method, size, seed), &task->rows);
        must(ssk_set_precision(context, "int8"));
        sketching rounded = sketch_once(options_for(method, size, seed), &task->rows);
        must(ssk_set_precision(context, NULL));
        score(task, floats.sketches, before);
        score(task, rounded.sketches, after);
        after[CHANGE] = change_between(floats.sketches, rounded.sketches);
        for (size_t i = 0; i < FIGURES; i++) {
            exact[i * trials + seed] = before[i];
            gains[i * trials + seed] = after[i] - before[i];
        }
        end_sketching(&floats);
        end_sketching(&rounded);
    }
    double numbers[5 + 3 * (FIGURES - 1)] = {(double)size, (double)task->rows.count, TOP,
                                             (double)trials, summarise(gains, trials).mean};
    for (size_t i = ANGLE, at = 5; i < FIGURES; i++) {
        summary gain = summarise(gains + i * trials, trials);
        numbers[at++] = summarise(exact + i * trials, trials).mean;
        numbers[at++] = gain.mean;
        numbers[at++] = gain.standard_error;
    }
    write_row(run, method, numbers, COUNT_OF(numbers));
    ssk_release(&pool);
}

static void run_rounding(const study_run *run) {
    size_t length = divide_up(entry_count(&run->data) + 1, run->data.count);
    size_t rows =
        min_size(scaled(run, min_size(ROWS, MOST_VALUES / length), 2 * TOP), run->data.count);
    pool pool = {0};
    task task = {slice_rows(&run->data, 0, rows), .queries = rows / 10};
    ssk_rows queries = slice_rows(&task.rows, 0, task.queries),
             base = slice_rows(&task.rows, task.queries, rows - task.queries);
    task.truth = exact_neighbours(&base, &queries, SSK_COSINE, TOP, &pool);
    task.exact = take(&pool, task.queries * TOP, sizeof *task.exact);
    task.found = take(&pool, task.queries * TOP, sizeof *task.found);
    for (size_t i = 0; i < task.queries * TOP; i++) {
        must(ssk_exact(context, &queries, i / TOP, &base, task.truth[i].row, SSK_ANGLE,
                       &task.exact[i][ANGLE]));
        must(ssk_exact(context, &queries, i / TOP, &base, task.truth[i].row, SSK_EUCLIDEAN,
                       &task.exact[i][DISTANCE]));
    }
    for (size_t i = 0; ssk_method_name(i); i++)
        for (size_t size = 128; size <= 1024 && method_has(ssk_method_name(i), SSK_TAKES_INT8);
             size *= 8)
            measure(run, &task, ssk_method_name(i), size);
    ssk_release(&pool);
}

const study rounding_study = {
    "rounding",
    "method,size,rows,top,trials,sketch_change,angle_rmse,angle_rmse_added,angle_rmse_added_se,"
    "distance_rmse,distance_rmse_added,distance_rmse_added_se,recall,recall_added,recall_added_se",
    ON_ROWS,
    false,
    .run = run_rounding,
};
