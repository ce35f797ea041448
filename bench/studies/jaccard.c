/* MinHash's bias and variance, on runs of consecutive integers: the hard case for weak hashes. The
 * weighted form gets weights on them too. */
#include "studies/study.h"

enum { SIZE = 128, TRIALS = 1000, SETS = 3 };

/* A run, one that shares half its elements, and a disjoint one. */
static ssk_rows make_sets(size_t length, pool *pool) {
    uint64_t *offsets = take(pool, SETS + 1, sizeof *offsets),
             *elements = take(pool, SETS * length, sizeof *elements);
    const size_t starts[SETS] = {0, length / 2, length};
    for (size_t set = 0; set < SETS; set++) {
        offsets[set + 1] = (set + 1) * length;
        for (size_t i = 0; i < length; i++)
            elements[set * length + i] = starts[set] + i;
    }
    return ssk_set_rows(offsets, elements, SETS);
}

/* Log-normal, and drawn anew for each set. */
static ssk_rows with_weights(ssk_rows sets, pool *pool) {
    float *weights = random_normals(pool, entry_count(&sets), 0);
    for (size_t i = 0; i < entry_count(&sets); i++)
        weights[i] = expf(weights[i]);
    sets.values = weights;
    return sets;
}

static void measure(const study_run *run, const char *method, size_t bits, const ssk_rows *sets) {
    size_t length = sets->offsets[1],
           trials = scaled(run, length > 10000 ? TRIALS / 10 : TRIALS, 2);
    ssk_measure jaccard = sets->values ? SSK_WEIGHTED_JACCARD : SSK_JACCARD;
    pool pool = {0};
    double *errors = take(&pool, SETS * trials, sizeof *errors), exact[SETS];
    for (size_t set = 1; set < SETS; set++)
        must(ssk_exact(context, sets, 0, sets, set, jaccard, &exact[set]));
    for (size_t seed = 0; seed < trials; seed++) {
        ssk_options options = options_for(method, SIZE, seed);
        options.bits = bits;
        sketching made = sketch_once(options, sets);
        for (size_t set = 1; set < SETS; set++)
            errors[set * trials + seed] = estimate_of(made.sketches, 0, set, jaccard) - exact[set];
        end_sketching(&made);
    }
    for (size_t set = 1; set < SETS; set++) {
        summary error = summarise(errors + set * trials, trials);
        double luck = bits < 32 ? ldexp(1, -(int)bits) : 0, agree = luck + (1 - luck) * exact[set];
        WRITE_ROW(run, method, (double)length, SIZE, (double)bits, exact[set], (double)trials,
                  error.mean, error.standard_error, error.variance, 2 * error.rms * error.rms_error,
                  agree * (1 - agree) / ((double)SIZE * (1 - luck) * (1 - luck)));
    }
    ssk_release(&pool);
}

static void run_jaccard(const study_run *run) {
    static const size_t lengths[] = {1, 10, 100, 1000, 10000, 1000000},
                        widths[] = {1, 2, 3, 4, 8, 16, 32};
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        pool pool = {0};
        ssk_rows sets = make_sets(lengths[i], &pool);
        for (size_t j = 0; j < 2 * COUNT_OF(widths); j++)
            measure(run, j % 2 ? "minhash-fast" : "minhash", widths[j / 2], &sets);
        sets = with_weights(sets, &pool);
        for (size_t j = 0; j < COUNT_OF(widths) && lengths[i] <= scaled(run, 1000000, 1000); j += 3)
            measure(run, "minhash-weighted", widths[j], &sets);
        ssk_release(&pool);
    }
}

const study jaccard_study = {
    "jaccard",
    "method,elements,size,bits,jaccard,trials,bias,bias_se,variance,variance_se,theory_variance",
    SYNTHETIC,
    false,
    .run = run_jaccard,
};
