/* The rules of a sweep of cells: which are in doubt, and which get a visit in their group's turn.
 */
#include "base/platform.h"
#include "suites/sweep.h"

/* Half-widths: those that need no more visits, and the least that a gate asks for. */
#define SUMMARY_WIDTH 0.02
#define SETTLED_WIDTH 0.04
#define NARROWEST_WIDTH 0.002

/* A problem that takes longer to make serves several turns. It is large, and the luck of its many
 * pages evens out. */
#define LONG_MAKING_S 0.05
enum { TURNS_OF_A_WORKER = 5 };

/* The default length of a run. */
#define SECONDS_FOR_A_CELL 1.0
#define LEAST_RUN_S 15.0
#define MOST_RUN_S 285.0

double usual_seconds(const sweep *sweep) {
    return fmin(fmax(SECONDS_FOR_A_CELL * (double)count_cells(sweep, is_live), LEAST_RUN_S),
                MOST_RUN_S);
}

static void judge_group(const sweep *sweep, const group *group) {
    EACH_CELL (cell, group)
        cell->verdict = judge(cell->samples.data, sample_count(cell),
                              can_judge(sweep, cell) ? sweep->level : 0, sweep->hertz);
}

/* The usual clock is the median of the cells' own, as they were last judged. */
static void judge_all(sweep *sweep) {
    buffer clocks = {0};
    for (size_t i = 0; i < group_count(sweep); i++)
        EACH_CELL (cell, group_at(sweep, i))
            if (cell->verdict.own_hertz > 0)
                append(&clocks, &cell->verdict.own_hertz, sizeof(double));
    sweep->hertz = clocks.size ? summarise(clocks.data, clocks.size / sizeof(double)).median : NAN;
    ssk_discard(&clocks);
    for (size_t i = 0; i < group_count(sweep); i++)
        judge_group(sweep, group_at(sweep, i));
    mark_binding_probes(sweep);
}

/* On more threads, the summary has only plain C and the best ISA. */
static bool is_in_summary(const sweep *sweep, const cell *cell) {
    return cell->row.threads == (double)sweep->threads.numbers[0] ||
           strcmp(cell->row.isa, "scalar") == 0 || strcmp(cell->row.isa, ssk_isa(context)) == 0;
}

/* Under a gate, a cell whose ratio to another build lies near the threshold needs a narrow one. */
static double wanted_width(const sweep *sweep, const group *group, const cell *cell) {
    double wanted = is_in_summary(sweep, cell) ? SUMMARY_WIDTH : SETTLED_WIDTH;
    bool is_baseline = group->build == sweep->baseline;
    for (size_t i = 1; isfinite(sweep->gate) && i < group_count(sweep); i++) {
        const struct group *other = group_at(sweep, i);
        if (is_baseline == (other->build == sweep->baseline) ||
            !is_same_task(&other->task, &group->task))
            continue;
        EACH_CELL (twin, other) {
            if (twin->row.threads != cell->row.threads || strcmp(twin->row.isa, cell->row.isa) != 0)
                continue;
            double slowdown = log(cell->verdict.seconds.value / twin->verdict.seconds.value);
            wanted = fmin(wanted, fabs((is_baseline ? -slowdown : slowdown) - sweep->gate) / 2);
        }
    }
    return fmax(wanted, NARROWEST_WIDTH);
}

static double doubt_of_cell(const sweep *sweep, const group *group, const cell *cell) {
    return cell->verdict.kept_visits < sweep->schedule.steady_turns
               ? INFINITY
               : half_width(cell->verdict.seconds) / wanted_width(sweep, group, cell);
}

static double doubt_of_group(const sweep *sweep, const group *group) {
    double doubt = 0;
    EACH_CELL (cell, group)
        if (is_live(cell) && !cell->is_probe)
            doubt = fmax(doubt, doubt_of_cell(sweep, group, cell));
    return doubt;
}

/* The most doubtful cell of a group is visited in each of its turns. Probes need less care. */
static void give_credit(const sweep *sweep, const group *group) {
    double most = share_for(doubt_of_group(sweep, group));
    EACH_CELL (cell, group) {
        if (sweep->schedule.turns)
            cell->credit = visit_count(cell) < sweep->schedule.turns;
        else if (visit_count(cell) < MIN_VISITS)
            cell->credit = 1;
        else if (cell->is_probe)
            cell->credit += cell->binds ? 0.25 : 0.05;
        else
            cell->credit += share_for(doubt_of_cell(sweep, group, cell)) / most;
    }
}

/* A worker that waits must leave room for any other problem. */
static bool keeps_worker(const sweep *sweep, const group *group) {
    return !sweep->schedule.turns && group->making_s > LONG_MAKING_S && has_live_cell(group) &&
           (double)ssk_available_memory() > 2 * sweep->largest_bytes + 0x1p30;
}

/* The seconds that it returns leave the checks out, and have a share of the making. */
static double take_turn(sweep *sweep, group *group, uint64_t seed) {
    turn turn = begin_turn(sweep, group->build, group);
    bool makes_problem = !group->worker.pid && group->is_checked;
    if (group->worker.pid)
        turn.process = group->worker;
    if (!group->is_checked) {
        check_group(&turn);
        add_probes(sweep, group);
        /* However long the checks took, half of the time is left for the turns after them. */
        if (!sweep->schedule.keeps_time)
            sweep->schedule.seconds =
                fmax(sweep->schedule.seconds, elapsed(sweep) + sweep->planned_s / 2);
    }
    double start = seconds_now();
    give_credit(sweep, group);
    visit_group(&turn, seed);
    /* A problem whose cells were all checked in part has only now been made. */
    add_probes(sweep, group);
    group->worker = turn.process;
    bool keeps = keeps_worker(sweep, group);
    if (!keeps || !group->worker.pid || ++group->turns_of_worker == TURNS_OF_A_WORKER) {
        end_process(&group->worker);
        group->turns_of_worker = 0;
        group->processes++;
    }
    judge_group(sweep, group);
    return seconds_now() - start +
           group->making_s * ((keeps ? 1.0 / (double)TURNS_OF_A_WORKER : 1) - makes_problem);
}

static size_t fewest_visits(const group *group) {
    size_t fewest = SIZE_MAX;
    EACH_CELL (cell, group)
        if (is_live(cell) && (!cell->is_probe || !has_problem(group)))
            fewest = min_size(fewest, visit_count(cell));
    return fewest == SIZE_MAX ? 0 : fewest;
}

static job assess_cells(const sweep *sweep, const group *group) {
    return (job){.turns = fewest_visits(group),
                 .doubt = doubt_of_group(sweep, group),
                 .closed = !has_live_cell(group)};
}

/* Samples that a resumed run has loaded count only with their row, or after a new check. */
static bool has_time_to_show(const cell *cell) {
    return sample_count(cell) && (cell->is_probe || cell->is_resumed || cell->team);
}

/* The samples go first, so that no row stands without them. */
static void save_cells(sweep *sweep, bool is_last) {
    for (size_t i = 0; is_last && !interrupted && i < group_count(sweep); i++)
        EACH_CELL (cell, group_at(sweep, i))
            if (!has_time_to_show(cell))
                skip_cell(cell, OUT_OF_TIME);
    judge_all(sweep);
    record_samples(sweep);
    record_timings(sweep);
    if (is_last)
        record_visits(sweep);
}

const suite_rules cell_rules = {take_turn, assess_cells, save_cells};
