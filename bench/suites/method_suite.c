/* The table of Dubey et al.: the time to sketch a pair of uniform vectors and estimate their angle.
 */
#include "base/rows.h"
#include "families/common/sketching.h"
#include "program/io/text/number.h"
#include "suites/sweep.h"

/* The first two are the timed pair; the angle error is taken over all their 28 pairs. As many
 * again follow them, which `mle` takes its reference from. */
enum { VECTORS = 8, SETUPS = 7, PROBE_DIM = 1 << 16, SEED = 1 };

#define REPEAT_SETUP_BELOW_S 0.5

static ssk_status run_pair(problem *problem) {
    ssk_sketches *sketches = problem->sketching.sketches;
    ssk_sketches_clear(sketches);
    TRY(ssk_sketch(context, problem->sketching.sketcher, &problem->rows, sketches));
    return ssk_estimate(context, sketches, 0, sketches, 1, SSK_ANGLE, problem->output);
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
                                            ssk_starved_rows(problem->sketching.sketches));
}

/* "cssrp-l5" is cssrp with 5 non-zeros. Exits if the name is no method that estimates angles. */
static workload workload_for(const char *name) {
    workload made = {.name = name, .method = name, .run = run_pair, .is_right = angle_is_right};
    if (starts_with(span_of(name), "cssrp-l") &&
        parse_index(after(span_of(name), 7), &made.nonzeros))
        made.method = "cssrp";
    ssk_options options = options_for(made.method, 1, SEED);
    options.dim = 1;
    ssk_sketches *blank;
    must(ssk_sketches_from_options(context, &options, &blank));
    if (!ssk_supports(blank, SSK_ANGLE))
        die_of_usage("%s does not estimate angles", name);
    ssk_sketches_free(blank);
    return made;
}

/* Returns the time of setting the method up. */
static interval set_up(problem *problem, const ssk_rows *vectors, size_t repetitions) {
    ssk_options options = options_for(problem->workload->method, problem->shape.size, SEED);
    options.dim = vectors->dim;
    options.nonzeros = min_size(problem->workload->nonzeros, options.size);
    double *seconds = take(&problem->memory, repetitions, sizeof *seconds);
    ssk_rows training = slice_rows(vectors, VECTORS, VECTORS);
    size_t count = 0;
    do {
        end_sketching(&problem->sketching);
        double start = seconds_now();
        problem->sketching = begin_sketching(&options, &training);
        seconds[count++] = seconds_now() - start;
    } while (count < repetitions && seconds[0] < REPEAT_SETUP_BELOW_S);
    problem->rows = slice_rows(vectors, 0, 2);
    problem->output = take(&problem->memory, 1, problem->output_bytes = sizeof(double));
    return median_interval(seconds, count);
}

static double angle_rmse(const problem *problem, const ssk_rows *vectors) {
    ssk_sketches *sketches = problem->sketching.sketches;
    ssk_rows scored = slice_rows(vectors, 0, VECTORS);
    must(ssk_sketch(context, problem->sketching.sketcher, &scored, sketches));
    warn_if_starved(problem->workload->name, ssk_starved_rows(sketches), VECTORS);
    double errors[VECTORS * VECTORS], estimate, exact;
    size_t count = 0;
    for (size_t a = 0; a < VECTORS; a++)
        for (size_t b = a + 1; b < VECTORS; b++) {
            must(ssk_estimate(context, sketches, a, sketches, b, SSK_ANGLE, &estimate));
            must(ssk_exact(context, vectors, a, vectors, b, SSK_ANGLE, &exact));
            errors[count++] = estimate - exact;
        }
    return summarise(errors, count).rms;
}

/* Every method's cost is linear in dim, so a short vector predicts what to skip. */
static void apply_budget(const sweep *sweep, const group *group, cell *cell,
                         const ssk_rows *vectors) {
    problem probe = {.workload = group->problem.workload, .shape = group->problem.shape};
    ssk_rows shorter =
        ssk_dense_rows(vectors->values, vectors->count, min_size(vectors->dim, PROBE_DIM));
    double factor = (double)vectors->dim / (double)shorter.dim,
           setup = set_up(&probe, &shorter, 1).value;
    hold_to_budget(sweep, cell, factor * time_run(&probe), factor * setup);
    end_problem(&probe);
}

/* Each cell has a problem of its own, since its set-up is timed. `vectors` are made when the first
 * cell needs them. */
static void add_method(sweep *sweep, const workload *method, shape shape, const char *isa,
                       size_t threads, ssk_rows *vectors) {
    group *group = add_group(sweep, method, shape, NULL);
    group->built = group->stays_built = true;
    cell *cell = add_cell_to(sweep, group, isa, threads);
    SET_TEXT(cell->row.suite, "methods");
    if (!is_available(method->method))
        skip_cell(cell, "%s", ssk_message(context));
    /* Besides the vectors: the circulant's spectra, and mle's reference with its work space. */
    double floats = (double)shape.dim * (vectors->values ? 8 : 8 + 2 * VECTORS);
    if (!is_live(cell) || exceeds_memory(group, floats * sizeof(float)))
        return;
    show_progress("%s, dim %.0f: set-up", cell->row.kernel, cell->row.dim);
    use_whole_machine(sweep);
    if (!vectors->values)
        *vectors = ssk_dense_rows(random_floats(&sweep->memory, 2 * VECTORS * shape.dim),
                                  2 * VECTORS, shape.dim);
    enter_cell(sweep, cell);
    apply_budget(sweep, group, cell, vectors);
    if (!is_live(cell))
        return;
    double resident = ssk_watch_memory();
    interval setup =
        set_up(&group->problem, vectors, sweep->repetitions ? sweep->repetitions : SETUPS);
    cell->row.extra_bytes = ssk_memory_growth(resident);
    cell->row.setup_s = setup.value;
    cell->row.setup_low_s = setup.low;
    cell->row.setup_high_s = setup.high;
    cell->row.angle_rmse = angle_rmse(&group->problem, vectors);
}

void run_method_suite(sweep *sweep, const arguments *arguments) {
    static const char *const unused[] = {"kernel", "batch", "density", "input"};
    for (size_t i = 0; i < COUNT_OF(unused); i++)
        if (flag_text(arguments, unused[i]))
            die_of_usage("--%s does not go with --suite methods", unused[i]);
    list names = flag_list(arguments, "method",
                           "srp,cbe,mle,superbit,cssrp-l2,cssrp-l5,cssrp-l10,srp-rademacher,cssrp-"
                           "rotated,srp-hadamard");
    workload methods[MAX_LIST + 1] = {workload_for("cssrp")};
    size_t count = 1;
    for (size_t i = 0; i < names.count; i++)
        if (strcmp(names.items[i], "cssrp") != 0)
            methods[count++] = workload_for(names.items[i]);
    list dims = flag_numbers(arguments, "dims", sweep->quick ? "1e5" : "1e5,5e5,1e6,1e7"),
         sizes = flag_numbers(arguments, "size", "1000");

    size_t setups = sweep->isas.count * sweep->threads.count;
    open_sweep(sweep, arguments, "methods");
    warn_of_ungoverned_blas();
    for (size_t d = 0; d < dims.count; d++) {
        ssk_rows vectors = {0};
        for (size_t i = 0; i < sizes.count * setups * count && !interrupted; i++) {
            size_t setup = i / count % setups;
            shape shape = {dims.numbers[d], sizes.numbers[i / count / setups], 2};
            add_method(sweep, &methods[i % count], shape,
                       sweep->isas.items[setup % sweep->isas.count],
                       sweep->threads.numbers[setup / sweep->isas.count], &vectors);
        }
    }
    measure_sweep(sweep);
}
