/* Cross-correlation: the exact algorithms against each other, and pruning against the exact peaks.
 */
#include <stdlib.h>

#include "base/hash.h"
#include "base/sort.h"
#include "studies/race.h"

/* The direct sum and popcount visit every bin of every pair, so they get a few units only. */
enum { MAX_LAG = 50, FEW_UNITS = 16, SEEDS = 3 };

typedef struct task {
    ssk_rows trains;
    ssk_xcorr_options options;
    ssk_peak *peaks; /* [a][b]; `b` is 0 where the pair was not reported */
    uint64_t digest; /* of every count */
} task;

static bool keep_peak(void *state, const ssk_peak *peak) {
    task *task = state;
    task->peaks[peak->a * task->trains.count + peak->b] = *peak;
    task->digest = mix64(task->digest) ^ XXH3_64bits(peak->counts, (2 * task->options.max_lag + 1) *
                                                                       sizeof *peak->counts);
    return true;
}

static void correlate(void *state) {
    task *task = state;
    task->digest = 0;
    must(ssk_xcorr(context, &task->trains, &task->options, keep_peak, task));
}

static task make_task(const study_run *run, size_t units, pool *pool) {
    return (task){
        slice_rows(&run->data, 0, units),
        {.struct_size = sizeof(ssk_xcorr_options), .max_lag = min_size(MAX_LAG, run->data.dim - 1)},
        take(pool, units * units, sizeof(ssk_peak)),
        0};
}

static void compare_algorithms(const study_run *run, size_t units, size_t algorithms) {
    static const char *const names[] = {"fft", NULL, "merge", "popcount", "direct"};
    pool pool = {0};
    task tasks[COUNT_OF(names)];
    entrant entrants[COUNT_OF(names)];
    for (size_t i = 0; i < algorithms; i++) {
        tasks[i] = make_task(run, units, &pool);
        tasks[i].options.algorithm = names[i];
        entrants[i] = (entrant){correlate, &tasks[i], {0}};
    }
    race(run, entrants, algorithms);
    for (size_t i = 0; i < algorithms; i++) {
        const task *task = &tasks[i];
        if (task->digest != tasks[0].digest)
            die("xcorr: %s and fft disagree", names[i] ? names[i] : "the default");
        duel against_fft = outcome_of_race(&entrants[0], &entrants[i]);
        WRITE_ROW(run, names[i] ? names[i] : "default", (double)units, (double)task->trains.dim,
                  (double)entry_count(&task->trains), (double)task->options.max_lag,
                  (double)ssk_threads(context), against_fft.fast.seconds.value,
                  WITH_ENDS(against_fft.speedup));
    }
    end_race(entrants, algorithms);
    ssk_release(&pool);
}

static void run_xcorr(const study_run *run) {
    compare_algorithms(run, min_size(run->data.count, FEW_UNITS), 5);
    if (run->data.count > FEW_UNITS)
        compare_algorithms(run, run->data.count, 2);
}

static int strongest_first(const void *left, const void *right) {
    const ssk_peak *a = left, *b = right;
    return a->value != b->value ? COMPARE(b->value, a->value)
           : a->a != b->a       ? COMPARE(a->a, b->a)
                                : COMPARE(a->b, b->b);
}

/* The share of the first `count` exact peaks that the task reported. */
static double correctness(const task *task, const ssk_peak *exact, size_t count) {
    size_t right = 0;
    for (const ssk_peak *peak = exact; peak < exact + count; peak++) {
        const ssk_peak *found = &task->peaks[peak->a * task->trains.count + peak->b];
        right += found->b && found->lag == peak->lag && found->count == peak->count;
    }
    return (double)right / (double)count;
}

static void run_prune(const study_run *run) {
    static const size_t tables[] = {32, 64, 128, 256, 512, 1024, 1, 2, 3, 4, 5};
    size_t units = run->data.count, pairs = 0;
    pool pool = {0};
    task task = make_task(run, units, &pool);
    struct task unpruned = make_task(run, units, &pool);
    correlate(&task);
    ssk_peak *exact = take(&pool, units * units, sizeof *exact);
    for (size_t i = 0; i < units * units; i++)
        if (task.peaks[i].b)
            exact[pairs++] = task.peaks[i];
    qsort(exact, pairs, sizeof *exact, strongest_first);
    for (size_t i = 0; pairs && i < COUNT_OF(tables); i++) {
        double all[SEEDS], strongest[SEEDS];
        task.options.prune = tables[i] > 5 ? "minhash" : "simhash";
        task.options.tables = tables[i];
        for (size_t seed = 0; seed < SEEDS; seed++) {
            task.options.seed = seed;
            memset(task.peaks, 0, units * units * sizeof *task.peaks);
            correlate(&task);
            all[seed] = correctness(&task, exact, pairs);
            strongest[seed] = correctness(&task, exact, divide_up(pairs, 100));
        }
        summary of_all = summarise(all, SEEDS), of_strongest = summarise(strongest, SEEDS);
        entrant entrants[] = {{correlate, &unpruned, {0}}, {correlate, &task, {0}}};
        race(run, entrants, COUNT_OF(entrants));
        duel pruning = outcome_of_race(&entrants[0], &entrants[1]);
        end_race(entrants, COUNT_OF(entrants));
        WRITE_ROW(run, task.options.prune, (double)tables[i], (double)units,
                  (double)ssk_threads(context), SEEDS, of_all.mean, of_all.standard_error,
                  of_strongest.mean, of_strongest.standard_error, pruning.fast.seconds.value,
                  pruning.slow.seconds.value, WITH_ENDS(pruning.speedup));
    }
    ssk_release(&pool);
}

static const char *lack_of_fft(void) {
    pool pool = {0};
    task trial =
        make_task(&(study_run){.data = ssk_dense_rows((const float[]){1, 1}, 2, 1)}, 2, &pool);
    trial.options.algorithm = "fft";
    ssk_status status = ssk_xcorr(context, &trial.trains, &trial.options, keep_peak, &trial);
    ssk_release(&pool);
    return status == SSK_UNSUPPORTED ? ssk_message(context) : NULL;
}

const study xcorr_study = {
    "xcorr",
    "algorithm,units,bins,spikes,max_lag,threads,seconds,speedup_over_fft,speedup_over_fft_low,"
    "speedup_over_fft_high",
    ON_SPIKES,
    true,
    .run = run_xcorr,
    .obstacle = lack_of_fft,
};

const study xcorr_prune_study = {
    "xcorr-prune",
    "method,tables,units,threads,trials,correct_all,correct_all_se,correct_strongest,correct_"
    "strongest_se,"
    "pruned_s,exact_s,speedup,speedup_low,speedup_high",
    ON_SPIKES,
    true,
    .run = run_prune,
};
