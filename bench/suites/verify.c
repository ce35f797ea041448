/* No cell is timed before its output has proved right. */
#include "suites/sweep.h"

/* A shorter call depends on warm caches, so its first run says little about its length. */
#define COLD_BELOW_S 0.05

static void copy_output(const problem *problem, buffer *copy) {
    const ssk_sketches *sketches = problem->sketching.sketches;
    copy->size = 0;
    append(copy, problem->output, problem->output_bytes);
    if (problem->rows.count)
        append(copy, ssk_codes(sketches), ssk_count(sketches) * ssk_code_bytes(sketches));
}

static bool goes_on(void *user, double done) {
    (void)user, (void)done;
    return !interrupted;
}

/* The output is spoilt first, so that a kernel that writes nothing cannot pass on its
 * predecessor's. Returns the seconds taken. */
static double run_afresh(problem *problem) {
    const ssk_sketches *sketches = problem->sketching.sketches;
    if (problem->output)
        memset(problem->output, 0xa5, problem->output_bytes);
    if (problem->rows.count && ssk_count(sketches))
        memset((void *)ssk_codes(sketches), 0xa5, ssk_count(sketches) * ssk_code_bytes(sketches));
    ssk_set_progress(context, goes_on, NULL);
    double start = seconds_now();
    ssk_status status = problem->workload->run(problem);
    double seconds = seconds_now() - start;
    ssk_set_progress(context, NULL, NULL);
    must(interrupted ? SSK_OK : status);
    return seconds;
}

static void fail_cell(sweep *sweep, cell *cell, const char *reason) {
    SET_TEXT(cell->row.status, "failed");
    SET_TEXT(cell->row.note, "%s", reason);
    tell("%s on %s with %.0f threads: %s", cell->row.kernel, cell->row.isa, cell->row.threads,
         reason);
    sweep->failed = true;
}

static void verify_cell(sweep *sweep, problem *problem, cell *cell, const buffer *expected) {
    enter_cell(sweep, cell);
    double resident = ssk_watch_memory();
    cell->call_s = run_afresh(problem);
    if (interrupted)
        return;
    cell->team = ssk_threads_used(context);
    cell->row.extra_bytes = fmax(cell->row.extra_bytes, ssk_memory_growth(resident));
    cell->row.whole_s = cell->call_s;
    buffer actual = {0};
    copy_output(problem, &actual);
    if (actual.size != expected->size || memcmp(actual.data, expected->data, actual.size) != 0)
        fail_cell(sweep, cell, "the output differs from the scalar kernel's");
    ssk_discard(&actual);
    if (cell->call_s < COLD_BELOW_S)
        cell->call_s = time_run(problem);
    hold_to_budget(sweep, cell, cell->call_s, 0);
}

void verify_group(sweep *sweep, group *group) {
    problem *problem = &group->problem;
    use_whole_machine(sweep);
    must(ssk_set_isa(context, "scalar"));
    run_afresh(problem);
    if (interrupted)
        return;
    buffer expected = {0};
    copy_output(problem, &expected);
    bool is_right = problem->workload->is_right(problem);
    EACH_CELL (cell, group) {
        if (!is_live(cell) || interrupted)
            continue;
        if (is_right)
            verify_cell(sweep, problem, cell, &expected);
        else
            fail_cell(sweep, cell, "the scalar kernel's output differs from a naive computation");
    }
    ssk_discard(&expected);
}
