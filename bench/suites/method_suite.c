/* The table of Dubey et al.: the time to sketch a pair of uniform vectors and estimate their angle.
 */
#include "core/rows.h"
#include "harness/statistics.h"
#include "io/number.h"
#include "suites/sweep.h"

/* The first two are the timed pair; the angle error is taken over all their 28 pairs. */
enum { VECTORS = 8, PROBE_DIM = 1 << 16, SEED = 1 };

#define REPEAT_SETUP_BELOW_S 0.5

static void run_pair(problem *problem) {
    ssk_sketches *sketches = problem->sketching.sketches;
    ssk_sketches_clear(sketches);
    must(ssk_sketch(context, problem->sketching.sketcher, &problem->rows, sketches));
    must(ssk_estimate(context, sketches, 0, sketches, 1, SSK_ANGLE, problem->output));
}

/* "cssrp-l5" is cssrp with 5 non-zeros. Exits if the name is no method that estimates angles. */
static workload workload_for(const char *name) {
    workload made = {.name = name, .method = name, .run = run_pair};
    if (starts_with(span_of(name), "cssrp-l") &&
        parse_index(after(span_of(name), 7), &made.nonzeros))
        made.method = "cssrp";
    ssk_options options = options_for(made.method, 1, SEED);
    ssk_rows sample = ssk_dense_rows((const float[]){1}, 1, 1);
    sketching trial = sketch_once(options, &sample);
    if (!ssk_supports(trial.sketches, SSK_ANGLE))
        die_of_usage("%s does not estimate angles", name);
    end_sketching(&trial);
    return made;
}

/* Returns the median time of setting the method up. */
static double set_up(problem *problem, const ssk_rows *vectors, size_t repetitions) {
    ssk_options options = options_for(problem->workload->method, problem->shape.size, SEED);
    options.dim = vectors->dim;
    options.nonzeros = min_size(problem->workload->nonzeros, options.size);
    double *seconds = take(&problem->memory, repetitions, sizeof *seconds);
    size_t count = 0;
    do {
        end_sketching(&problem->sketching);
        double start = seconds_now();
        problem->sketching = begin_sketching(&options, vectors);
        seconds[count++] = seconds_now() - start;
    } while (count < repetitions && seconds[0] < REPEAT_SETUP_BELOW_S);
    problem->rows = slice_rows(vectors, 0, 2);
    problem->output = take(&problem->memory, 1, problem->output_bytes = sizeof(double));
    return summarise(seconds, count).median;
}

static double angle_rmse(const problem *problem, const ssk_rows *vectors) {
    ssk_sketches *sketches = problem->sketching.sketches;
    must(ssk_sketch(context, problem->sketching.sketcher, vectors, sketches));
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
static void apply_budget(const sweep *sweep, cell *cell, const ssk_rows *vectors) {
    problem probe = {.workload = cell->problem->workload, .shape = cell->problem->shape};
    ssk_rows shorter = ssk_dense_rows(vectors->values, VECTORS, min_size(vectors->dim, PROBE_DIM));
    double factor = (double)vectors->dim / (double)shorter.dim, setup = set_up(&probe, &shorter, 1);
    hold_to_budget(sweep, cell, factor * time_run(&probe), factor * setup);
    end_problem(&probe);
}

static void prepare_cell(const sweep *sweep, cell *cell, const ssk_rows *vectors) {
    show_progress("[%zu/%zu] %s, dim %.0f: set-up", sweep->groups_done + 1, sweep->groups,
                  cell->row.kernel, cell->row.dim);
    must(ssk_set_isa(context, cell->row.isa));
    use_threads(&sweep->topology, (size_t)cell->row.threads);
    apply_budget(sweep, cell, vectors);
    if (*cell->row.status)
        return;
    double resident = watch_memory();
    cell->row.setup_s = set_up(cell->problem, vectors, sweep->repetitions);
    cell->row.extra_bytes = memory_growth(resident);
    cell->row.angle_rmse = angle_rmse(cell->problem, vectors);
}

static void sweep_methods(sweep *sweep, const workload *methods, size_t count, shape shape,
                          size_t isa, size_t threads) {
    pool pool = {0};
    problem *problems = take(&pool, count, sizeof *problems);
    cell *cells = take(&pool, count, sizeof *cells);
    for (size_t i = 0; i < count; i++) {
        problems[i] = (problem){.workload = &methods[i], .shape = shape};
        cells[i] = make_cell(sweep, &problems[i], isa, threads);
        SET_TEXT(cells[i].row.suite, "methods");
    }
    /* Besides the vectors: the circulant's spectra, and mle's reference with its work space. */
    if (!exceeds_memory(cells, count, (double)shape.dim * (VECTORS + 8) * sizeof(float))) {
        use_whole_machine(sweep);
        ssk_rows vectors =
            ssk_dense_rows(random_floats(&pool, VECTORS * shape.dim), VECTORS, shape.dim);
        for (size_t i = 0; i < count && !interrupted; i++)
            prepare_cell(sweep, &cells[i], &vectors);
    }
    measure_group(sweep, cells, count);
    for (size_t i = 0; i < count; i++)
        end_problem(&problems[i]);
    ssk_release(&pool);
}

void run_method_suite(sweep *sweep, const arguments *arguments) {
    static const char *const unused[] = {"kernel", "batch", "input"};
    for (size_t i = 0; i < COUNT_OF(unused); i++)
        if (flag_text(arguments, unused[i]))
            die_of_usage("--%s does not go with --suite methods", unused[i]);
    list names =
        flag_list(arguments, "method",
                  "srp,cbe,mle,superbit,cssrp-l2,cssrp-l5,cssrp-l10,srp-rademacher,cssrp-rotated");
    workload methods[MAX_LIST + 1] = {workload_for("cssrp")};
    size_t count = 1;
    for (size_t i = 0; i < names.count; i++)
        if (strcmp(names.items[i], "cssrp") != 0)
            methods[count++] = workload_for(names.items[i]);
    list dims = flag_numbers(arguments, "dims", "1e5,5e5,1e6,1e7"),
         sizes = flag_numbers(arguments, "size", "1000");

    size_t setups = sweep->isas.count * sweep->threads.count;
    open_sweep(sweep, arguments, "methods", dims.count * sizes.count * setups);
    for (size_t i = 0; i < sweep->groups && !interrupted; i++) {
        shape shape = {dims.numbers[i / setups / sizes.count],
                       sizes.numbers[i / setups % sizes.count], 2};
        sweep_methods(sweep, methods, count, shape, i % sweep->isas.count,
                      i % setups / sweep->isas.count);
    }
}
