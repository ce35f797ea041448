#include "suites/sweep.h"

#include <stdarg.h>

/* A problem that takes longer than this to make is kept between visits, if memory allows. The
 * others get fresh memory each time, so that no one placement in the caches decides their result.
 */
#define REBUILD_BELOW_S 0.003

volatile sig_atomic_t interrupted;

static void note_interrupt(int signal_number) {
    interrupted = 1;
    signal(signal_number, SIG_DFL);
}

void open_sweep(sweep *sweep, const arguments *arguments, const char *suite) {
    sweep->folder = begin_results(arguments, suite, &sweep->topology);
    record_timings(sweep);
    signal(SIGINT, note_interrupt);
    signal(SIGTERM, note_interrupt);
}

group *add_group(sweep *sweep, const workload *workload, shape shape, const ssk_rows *data) {
    group *added = take(&sweep->memory, 1, sizeof *added);
    *added =
        (group){.problem = {.workload = workload, .shape = shape}, .data = data, .asked = shape};
    append(&sweep->groups, &added, sizeof(group *));
    return added;
}

cell *add_cell_to(const sweep *sweep, group *group, const char *isa, size_t threads) {
    const problem *problem = &group->problem;
    cell made = {.row = blank_timing()};
    SET_TEXT(made.row.kernel, "%s", problem->workload ? problem->workload->name : "machine");
    SET_TEXT(made.row.isa, "%s", isa);
    made.row.threads = (double)threads;
    made.row.dim = (double)problem->shape.dim;
    made.row.size =
        problem->workload && problem->workload->ignores_size ? 0 : (double)problem->shape.size;
    made.row.batch = (double)problem->shape.batch;
    made.row.repetitions = 0;
    size_t started = use_threads(&sweep->topology, threads).started;
    if (started < threads)
        skip_cell(&made, "OpenMP starts only %zu of %zu threads", started, threads);
    append(&group->cells, &made, sizeof made);
    return cell_at(group, cell_count(group) - 1);
}

void skip_cell(cell *cell, const char *format, ...) {
    if (!is_live(cell))
        return;
    va_list values;
    va_start(values, format);
    vsnprintf(cell->row.note, sizeof cell->row.note, format, values);
    va_end(values);
    SET_TEXT(cell->row.status, "skipped");
}

void hold_to_budget(const sweep *sweep, cell *cell, double call_seconds, double setup_seconds) {
    size_t calls = 1 + (sweep->repetitions ? sweep->repetitions : MIN_VISITS);
    double seconds = setup_seconds + call_seconds * (double)calls;
    if (seconds > sweep->budget)
        skip_cell(cell, "needs about %.2g s; the budget is %g s", seconds, sweep->budget);
}

bool exceeds_memory(group *group, double bytes) {
    double available = 0.9 * (double)ssk_available_memory();
    if (bytes <= available)
        return false;
    EACH_CELL (cell, group)
        skip_cell(cell, "needs %.3g GB of memory; %.3g GB is available", bytes / 1e9,
                  available / 1e9);
    return true;
}

bool has_live_cell(const group *group) {
    EACH_CELL (cell, group)
        if (is_live(cell))
            return true;
    return false;
}

double time_run(problem *problem) {
    double least = INFINITY;
    for (int run = 0; run < 2; run++) {
        double start = seconds_now();
        must(problem->workload->run(problem));
        least = fmin(least, seconds_now() - start);
    }
    return least;
}

void use_whole_machine(const sweep *sweep) {
    size_t most = 1;
    for (size_t i = 0; i < sweep->threads.count; i++)
        most = max_size(most, sweep->threads.numbers[i]);
    must(ssk_set_isa(context, NULL));
    use_threads(&sweep->topology, most);
}

/* What the problems that are not built may need, one at a time. */
static double bytes_to_leave(const sweep *sweep) {
    double most = 0;
    for (size_t i = 0; i < group_count(sweep); i++) {
        const group *group = group_at(sweep, i);
        if (group->problem.workload && !group->built && has_live_cell(group))
            most = fmax(most, group->problem.workload->bytes(group->problem.shape));
    }
    return most;
}

void build_problem(const sweep *sweep, group *group) {
    if (group->built || !group->problem.workload)
        return;
    bool first = group->problem.items == 0;
    use_whole_machine(sweep);
    double start = seconds_now();
    group->problem = begin_problem(group->problem.workload, group->asked, group->data);
    group->built = true;
    if (first && seconds_now() - start > REBUILD_BELOW_S)
        group->stays_built = (double)ssk_available_memory() > 2 * bytes_to_leave(sweep) + 0x1p28;
}

void rest_problem(group *group) {
    if (group->built && !group->stays_built) {
        end_problem(&group->problem);
        group->built = false;
    }
}

void free_sweep(sweep *sweep) {
    for (size_t i = 0; i < group_count(sweep); i++) {
        group *group = group_at(sweep, i);
        end_problem(&group->problem);
        EACH_CELL (cell, group)
            ssk_discard(&cell->samples);
        ssk_discard(&group->cells);
    }
    ssk_discard(&sweep->groups);
    ssk_release(&sweep->memory);
    free_topology(&sweep->topology);
}
