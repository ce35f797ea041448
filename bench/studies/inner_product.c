/* Inner products of binary vectors: the mean absolute error, over the product of the norms. */
#include "studies/study.h"

enum { DIM = 10000, TRIALS = 100, OVERLAPS = 4 };

static const double overlaps[OVERLAPS] = {0.01, 0.1, 0.5, 1};

/* A budget of K gives K / divisor entries. */
typedef struct {
    const char *label, *method;
    uint64_t bits;
    double divisor;
} contender;

static size_t shared_ones(size_t ones, size_t overlap) {
    return (size_t)round(overlaps[overlap] * (double)ones);
}

/* Row 0, then a row for each overlap with it. A stride coprime with DIM scatters the positions. */
static ssk_rows make_rows(size_t ones, pool *pool) {
    float *values = take(pool, OVERLAPS + 1, DIM * sizeof *values);
    for (size_t row = 0; row <= OVERLAPS; row++) {
        size_t first = row ? ones - shared_ones(ones, row - 1) : 0;
        for (size_t i = first; i < first + ones; i++)
            values[row * DIM + i * 3571 % DIM] = 1;
    }
    return ssk_dense_rows(values, OVERLAPS + 1, DIM);
}

static void measure(const study_run *run, const contender *contender, size_t ones, size_t budget) {
    size_t trials = scaled(run, TRIALS, 2), size = (size_t)((double)budget / contender->divisor),
           stored_bits = 0;
    pool pool = {0};
    ssk_rows rows = make_rows(ones, &pool);
    double *errors = take(&pool, OVERLAPS * trials, sizeof *errors);
    for (size_t seed = 0; seed < trials; seed++) {
        ssk_options options = options_for(contender->method, size, seed);
        options.bits = contender->bits;
        sketching made = sketch_once(options, &rows);
        for (size_t i = 0; i < OVERLAPS; i++)
            errors[i * trials + seed] =
                fabs(estimate_of(made.sketches, 0, i + 1, SSK_INNER_PRODUCT) -
                     (double)shared_ones(ones, i)) /
                (double)ones;
        stored_bits = 8 * ssk_code_bytes(made.sketches);
        end_sketching(&made);
    }
    for (size_t i = 0; i < OVERLAPS; i++) {
        summary error = summarise(errors + i * trials, trials);
        WRITE_ROW(run, contender->label, (double)budget, (double)size, (double)stored_bits,
                  (double)ones / (double)DIM, overlaps[i], (double)trials, error.mean,
                  error.standard_error);
    }
    ssk_release(&pool);
}

static void run_inner_product(const study_run *run) {
    /* A sample costs 32 bits if only its value counts, and 96 with the index that we store. */
    static const contender contenders[] = {
        {"rademacher", "rademacher", 0, 1},
        {"rademacher-equal-bits", "rademacher", 0, 32},
        {"simhash", "srp", 0, 1},
        {"minhash-1-bit", "minhash", 1, 1},
        {"minhash-2-bit", "minhash", 2, 2},
        {"minhash-4-bit", "minhash", 4, 4},
        {"priority-paper", "priority", 0, 1.5},
        {"priority-32-bit-samples", "priority", 0, 32},
        {"priority-equal-bits", "priority", 0, 96},
    };
    for (size_t i = 0; i < COUNT_OF(contenders); i++)
        for (size_t ones = DIM / 2; ones >= DIM / 4; ones /= 2)
            for (size_t budget = 1000; budget <= 5000; budget += 1000)
                measure(run, &contenders[i], ones, budget);
}

const study inner_product_study = {
    "inner-product",
    "method,budget,size,stored_bits,density,overlap,trials,error,error_se",
    SYNTHETIC,
    false,
    .run = run_inner_product,
};
