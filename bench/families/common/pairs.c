/* The workload of the methods suite, after Dubey et al.: sketching a pair of uniform vectors, and
 * estimating their angle. */
#include "base/platform.h"
#include "families/common/sketching.h"
#include "harness/statistics.h"
#include "program/io/text/number.h"

/* The first two are the timed pair; the angle error is taken over all their 28 pairs. As many
 * again follow them, which `mle` takes its reference from. */
enum { VECTORS = 8, SETUPS = 3 };

#define REPEAT_SETUP_BELOW_S 0.05

static void prepare_pair(problem *problem, const ssk_rows *data) {
    (void)data;
    ssk_options options = options_of(problem);
    options.dim = problem->shape.dim;
    size_t count =
        method_has(options.method, SSK_NEEDS_REFERENCE | SSK_TAKES_CENTRE) ? 2 * VECTORS : 2;
    ssk_rows vectors =
        ssk_dense_rows(random_floats(&problem->memory, count * options.dim), count, options.dim);
    ssk_rows training = slice_rows(&vectors, count / 2, count / 2);
    double seconds[SETUPS], resident = ssk_watch_memory();
    size_t setups = 0;
    do {
        close_sketching(&problem->sketching);
        double start = seconds_now();
        problem->sketching = open_sketching(options, &training);
        seconds[setups++] = seconds_now() - start;
    } while (setups < SETUPS && seconds[0] < REPEAT_SETUP_BELOW_S);
    problem->setup_s = summarise(seconds, setups).median;
    problem->setup_bytes = ssk_memory_growth(resident);
    problem->rows = slice_rows(&vectors, 0, 2);
    set_output(problem, 1, sizeof(double));
}

static ssk_status run_pair(problem *problem) {
    ssk_sketches *sketches = problem->sketching.sketches;
    TRY(run_sketching(problem));
    return tested.estimate(tested.context, sketches, 0, sketches, 1, SSK_ANGLE, problem->output);
}

static bool angle_is_right(const problem *problem) {
    const float *a = problem->rows.values, *b = a + problem->rows.dim;
    double inner = 0, squares_a = 0, squares_b = 0;
    for (size_t i = 0; i < problem->rows.dim; i++) {
        inner += (double)a[i] * b[i];
        squares_a += (double)a[i] * a[i];
        squares_b += (double)b[i] * b[i];
    }
    double error =
        *(const double *)problem->output - acos(fmin(inner / sqrt(squares_a * squares_b), 1));
    /* Six standard errors at a right angle, where they are largest. Few columns make few
     * independent bits, and empty buckets have their own warning. */
    double bits = (double)min_size(problem->shape.size, problem->rows.dim);
    return projection_is_right(problem) && (fabs(error) <= 6 * M_PI_2 / sqrt(bits) ||
                                            tested.starved_rows(problem->sketching.sketches));
}

static double angle_rmse(problem *problem) {
    pool pool = {0};
    size_t dim = problem->shape.dim, count = 0;
    ssk_rows vectors = ssk_dense_rows(random_floats(&pool, VECTORS * dim), VECTORS, dim);
    ssk_sketches *sketches = problem->sketching.sketches;
    require(sketch_anew(problem, &vectors));
    if (tested.starved_rows(sketches))
        tell("warning: over 1%% of the buckets of %s got no input, so its angles read too small",
             problem->workload->name);
    double errors[VECTORS * VECTORS], estimate, exact;
    for (size_t a = 0; a < VECTORS; a++)
        for (size_t b = a + 1; b < VECTORS; b++) {
            require(
                tested.estimate(tested.context, sketches, a, sketches, b, SSK_ANGLE, &estimate));
            must(ssk_exact(context, &vectors, a, &vectors, b, SSK_ANGLE, &exact));
            errors[count++] = estimate - exact;
        }
    ssk_release(&pool);
    return summarise(errors, count).rms;
}

/* Besides the vectors: the circulant's spectra, and mle's reference with its work space. */
static double pair_bytes(shape shape) {
    return (double)shape.dim * (8 + 3 * VECTORS) * sizeof(float);
}

/* "cssrp-l5" is cssrp with 5 non-zeros, and "srp-int8" is srp at that precision. */
workload pair_workload(const char *name) {
    workload made = {.name = name,
                     .method = name,
                     .prepare = prepare_pair,
                     .run = run_pair,
                     .is_right = angle_is_right,
                     .score = angle_rmse,
                     .bytes = pair_bytes,
                     .cost = count_entries};
    if (starts_with(span_of(name), "cssrp-l") &&
        parse_index(after(span_of(name), 7), &made.nonzeros))
        made.method = "cssrp";
    label exact;
    if ((made.rounds = ends_with(span_of(name), ROUNDED_MARK))) {
        SET_TEXT(exact, "%.*s", (int)(strlen(name) - strlen(ROUNDED_MARK)), name);
        made.method = exact;
    }
    ssk_options options = options_for(made.method, 1, WORKLOAD_SEED);
    options.dim = 1;
    ssk_sketches *blank = NULL;
    /* An alias has to become the method's name, which every release knows. */
    if (ssk_sketches_from_options(context, &options, &blank) || !ssk_supports(blank, SSK_ANGLE) ||
        (made.rounds && !method_has(made.method, SSK_TAKES_INT8)))
        made.method = NULL;
    else
        made.method = ssk_sketches_options(blank)->method;
    ssk_sketches_free(blank);
    return made;
}
