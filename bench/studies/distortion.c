/* The relative error of squared distances, against the Johnson-Lindenstrauss bound. */
#include "studies/study.h"

enum { POINTS = 100, TRIALS = 30 };

/* The least epsilon that the bound promises at this size; NaN if it promises nothing. */
static double promised_epsilon(size_t points, size_t size) {
    for (int step = 1; step < 1000; step++)
        if (ssk_jl_size(points, step / 1000.0) <= size)
            return step / 1000.0;
    return NAN;
}

static void measure(const study_run *run, const ssk_rows *rows, const double *exact,
                    const char *method, size_t size) {
    size_t trials = scaled(run, TRIALS, 2);
    pool pool = {0};
    double *typical = take(&pool, trials, sizeof *typical),
           *worst = take(&pool, trials, sizeof *worst);
    double *errors = take(&pool, rows->count * rows->count, sizeof *errors);
    for (size_t seed = 0; seed < trials; seed++) {
        sketching made = sketch_once(options_for(method, size, seed), rows);
        size_t pairs = 0;
        for (size_t a = 0; a < rows->count; a++)
            for (size_t b = 0; b < a; b++)
                if (exact[a * rows->count + b] > 0)
                    errors[pairs++] = pow(estimate_of(made.sketches, a, b, SSK_EUCLIDEAN) /
                                              exact[a * rows->count + b],
                                          2) -
                                      1;
        summary error = summarise(errors, pairs);
        typical[seed] = error.rms;
        worst[seed] = fmax(error.most, -error.least);
        end_sketching(&made);
    }
    summary rms = summarise(typical, trials), most = summarise(worst, trials);
    WRITE_ROW(run, method, (double)size, (double)rows->count, (double)trials, rms.rms,
              rms.rms_error, sqrt(2 / (double)size), most.mean, most.standard_error, most.most,
              promised_epsilon(rows->count, size));
    ssk_release(&pool);
}

static void run_distortion(const study_run *run) {
    static const char *const methods[] = {
        "gaussian",   "rademacher", "countsketch",  "countsketch-rotated",
        "orthogonal", "hadamard",   "gaussian-8bit"};
    ssk_rows rows = slice_rows(&run->data, 0, min_size(run->data.count, POINTS));
    pool pool = {0};
    double *exact = take(&pool, rows.count * rows.count, sizeof *exact);
    for (size_t a = 0; a < rows.count; a++)
        for (size_t b = 0; b < a; b++)
            must(ssk_exact(context, &rows, a, &rows, b, SSK_EUCLIDEAN, &exact[a * rows.count + b]));
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        for (size_t size = 32; size <= 1024 && can_use(methods[i], rows.dim); size *= 2)
            measure(run, &rows, exact, methods[i], size);
    ssk_release(&pool);
}

const study distortion_study = {
    "distortion",
    "method,size,points,trials,rms_error,rms_error_se,theory_rms_error,mean_max_error,mean_max_"
    "error_se,"
    "max_error,bound",
    ON_ROWS,
    false,
    .run = run_distortion,
};
