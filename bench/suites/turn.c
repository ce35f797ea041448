/* One turn of a group: a worker makes its problem, and visits its cells. */
#include <stdlib.h>

#include "base/platform.h"
#include "base/sort.h"
#include "suites/sweep.h"

enum { MAX_PASSES = 3, HURRIED_PASSES = 2, LEAST_QUIET_SAMPLES = 3 };

#define SLICE_ABOVE_S 0.004
/* A longer call is stopped when the visit is over, so that many more visits fit into the run. */
#define STOP_ABOVE_S 0.012
/* A fixed time may be exceeded by this factor, to finish what has begun. */
#define OVERRUN 1.1
#define LEAST_PATIENCE_S 120

turn begin_turn(sweep *sweep, const contestant *build, group *group) {
    const topology *topology = &sweep->topology;
    const char *executable = ssk_own_executable() ? ssk_own_executable() : program_path;
    turn begun = {
        sweep, group,
        .process = {.command = build->command,
                    .library = build->library,
                    .executable = sweep->forks ? NULL : executable,
                    .briefing = {.is_this_system = hwloc_topology_is_thissystem(topology->hwloc),
                                 .of_methods = sweep->plan.of_methods,
                                 .cold = sweep->cold,
                                 .has_clients = sweep->has_clients},
                    .xml = sweep->xml,
                    .topology = topology}};
    briefing *briefing = &begun.process.briefing;
    check_unchanged(build);
    SET_TEXT(briefing->cpu_kind, "%zu", topology->first_kind);
    if (group && has_problem(group))
        briefing->data = sweep->data;
    return begun;
}

request request_for(const turn *turn, const char *isa, size_t threads) {
    const sweep *sweep = turn->sweep;
    request made = {.setting.threads = threads, .on_data = sweep->plan.on_data};
    SET_TEXT(made.setting.isa, "%s", isa);
    if (!turn->group)
        return made;
    made.task = turn->group->task;
    made.maker.threads = widest_team(sweep);
    if (sweep->plan.of_methods) {
        const timing *own = &cell_at(turn->group, 0)->row;
        SET_TEXT(made.maker.isa, "%s", own->isa);
        made.maker.threads = (size_t)own->threads;
    }
    return made;
}

static double seconds_left(const sweep *sweep) {
    return sweep->schedule.keeps_time ? OVERRUN * sweep->schedule.seconds - elapsed(sweep)
                                      : INFINITY;
}

bool must_stop(const sweep *sweep) {
    return interrupted || seconds_left(sweep) <= 0;
}

bool ask(turn *turn, cell *cell, const request *request, reply *answer) {
    const sweep *sweep = turn->sweep;
    group *group = turn->group;
    if (must_stop(sweep))
        return false;
    double patience = fmin(2 * fmax(sweep->budget, LEAST_PATIENCE_S), seconds_left(sweep));
    *answer = ask_process(&turn->process, request, patience);
    if (*answer->error && cell && !must_stop(sweep))
        fail_cell(cell, "%s", answer->error);
    if (*answer->skip && cell)
        skip_cell(cell, "%s", answer->skip);
    if (*answer->error || *answer->skip)
        return false;
    if (answer->making_s > 0 && is_same_task(&request->task, &group->task) &&
        request->on_data == sweep->plan.on_data) {
        group->making_s = answer->making_s;
        group->work = answer->work;
        if (answer->setup_s > 0) {
            timing *row = &cell_at(group, 0)->row;
            append(&group->setups, &answer->setup_s, sizeof(double));
            row->extra_bytes = fmax(row->extra_bytes, answer->setup_bytes);
        }
    }
    return true;
}

static int quietest_first(const void *a, const void *b) {
    return COMPARE(quietness(((const sample *)b)->canary), quietness(((const sample *)a)->canary));
}

const sample *take_samples(turn *turn, size_t visit, bool are_judged, size_t *count) {
    sweep *sweep = turn->sweep;
    sample *samples = turn->process.timed.samples.data;
    *count = turn->process.timed.samples.size / sizeof *samples;
    for (size_t i = 0; i < *count; i++) {
        samples[i].visit = visit;
        samples[i].process = turn->group->processes;
        samples[i].at = elapsed(sweep);
        if (are_judged)
            count_pace(&sweep->census, samples[i].canary.pace);
    }
    sweep->level = quiet_level(&sweep->census);
    qsort(samples, *count, sizeof *samples, quietest_first);
    return samples;
}

/* The quiet samples are kept, and the quietest of the others stands for them all. One or two quiet
 * samples among busy ones are often disturbed as well, and so count as busy. Returns whether any
 * were kept. */
static bool keep_samples(turn *turn, cell *cell, size_t visit) {
    const sweep *sweep = turn->sweep;
    bool judged = can_judge(sweep, cell);
    size_t count, quiet = 0;
    const sample *samples = take_samples(turn, visit, judged, &count);
    while (quiet < count && (!judged || is_quiet(samples[quiet].canary, sweep->level)))
        quiet++;
    size_t kept = quiet >= min_size(LEAST_QUIET_SAMPLES, count / 2 + 1) ? quiet : 0;
    append(&cell->samples, samples, kept * sizeof *samples);
    if (kept < count) {
        sample busy = samples[quiet];
        busy.stands_for = count - kept;
        append(&cell->samples, &busy, sizeof busy);
    }
    return kept;
}

/* Returns whether the cell needs no other try. */
static bool visit(turn *turn, cell *cell, size_t number, uint64_t layout) {
    const sweep *sweep = turn->sweep;
    bool is_checked_whole = cell->is_probe || cell->row.whole_s > 0;
    request request =
        request_for(turn, cell->is_probe ? "" : cell->row.isa, (size_t)cell->row.threads);
    request.ask = TIME;
    request.visit = (visit_plan){
        .sample_s = sweep->sample_time,
        .is_probe = cell->is_probe,
        .probe = cell->probe,
        .team = cell->team,
        .call_s = cell->call_s,
        .level = can_judge(sweep, cell) ? sweep->level : 0,
        .sliced = !cell->is_probe && sweep->can_slice &&
                  cell->call_s > fmax(SLICE_ABOVE_S, 4 * sweep->sample_time),
        .stops_early =
            cell->call_s > STOP_ABOVE_S && !(turn->group->work.uneven && is_checked_whole),
        .layout = layout >> 11,
    };
    reply answer;
    if (!ask(turn, cell, &request, &answer))
        return true;
    SET_TEXT(cell->row.timed, "%s%s", sweep->cold ? "cold " : "",
             sweep->has_clients     ? "clients"
             : request.visit.sliced ? "slices"
                                    : "calls");
    const timed_calls *timed = &turn->process.timed;
    const sample *first = timed->samples.data;
    append(&cell->latencies, timed->latencies.data, timed->latencies.size);
    if (!is_checked_whole) {
        cell->team = answer.team ? answer.team : cell->team;
        cell->call_s = visit_count(cell) ? fmin(cell->call_s, first->seconds / first->calls)
                                         : first->seconds / first->calls;
    }
    return keep_samples(turn, cell, number);
}

/* Each pass starts at another cell, so that none always follows the same one. A later pass tries
 * the cells again that met a busy core. */
void visit_group(turn *turn, uint64_t seed) {
    const group *group = turn->group;
    size_t count = cell_count(group);
    pool pool = {0};
    size_t *numbers = take(&pool, count, sizeof *numbers);
    bool *was_quiet = take(&pool, count, sizeof *was_quiet);
    for (size_t i = 0; i < count; i++)
        numbers[i] = visit_count(cell_at(group, i));
    bool is_hurried = turn->sweep->schedule.keeps_time && numbers[0] < MIN_VISITS;
    for (size_t pass = 0; pass < (is_hurried ? HURRIED_PASSES : MAX_PASSES); pass++) {
        uint64_t key = stream_key(seed, pass);
        for (size_t step = 0; step < count; step++) {
            size_t i = (key / 2 % count + (key % 2 ? count - step : step)) % count;
            cell *cell = cell_at(group, i);
            if (is_live(cell) && cell->team && cell->credit >= 1 && !was_quiet[i])
                was_quiet[i] = visit(turn, cell, numbers[i], stream_key(key, i));
        }
    }
    EACH_CELL (cell, group)
        cell->credit -= cell->credit >= 1;
    ssk_release(&pool);
}
