/* Which cell is visited when. A neighbour stays for seconds, so each cell is visited briefly, many
 * times across the whole run, and more often while its time is uncertain. */
#include "suites/sweep.h"

enum { SETTLED_VISITS = 16 };

/* Half-widths: one that needs no more visits, and one that gets a visit in every round. */
#define SETTLED_WIDTH 0.02
#define DOUBTFUL_WIDTH 0.04
#define LEAST_SHARE_OF_ROUNDS 0.2
#define ORDINARY_VISIT_S 0.06

/* The default length of a run. Even a settled run lasts the least, to outlast a neighbour. */
#define SECONDS_FOR_A_CELL 1.0
#define LEAST_RUN_S 15.0
#define MOST_RUN_S 285.0
#define SAVE_EVERY_S 2.0

/* The median of the cells' own clocks, as they were last judged. */
static double usual_clock(const sweep *sweep) {
    buffer clocks = {0};
    for (size_t i = 0; i < group_count(sweep); i++)
        EACH_CELL (cell, group_at(sweep, i))
            if (cell->verdict.own_hertz > 0)
                append(&clocks, &cell->verdict.own_hertz, sizeof(double));
    double usual = clocks.size ? summarise(clocks.data, clocks.size / sizeof(double)).median : NAN;
    ssk_discard(&clocks);
    return usual;
}

static void judge_cells(sweep *sweep) {
    double hertz = usual_clock(sweep);
    for (size_t i = 0; i < group_count(sweep); i++)
        EACH_CELL (cell, group_at(sweep, i))
            cell->verdict = judge(cell->samples.data, sample_count(cell),
                                  can_judge(sweep, cell) ? sweep->level : 0, hertz);
    mark_binding_probes(sweep);
}

static bool is_settled(const cell *cell) {
    return cell->verdict.kept_visits >= SETTLED_VISITS &&
           half_width(cell->verdict.seconds) <= SETTLED_WIDTH;
}

/* An interval shrinks as the root of the visits, which is also how their cost is weighed. */
static double share_of_rounds(const sweep *sweep, const cell *cell) {
    if (sweep->repetitions || cell->verdict.visits < MIN_VISITS)
        return 1;
    if (cell->is_probe && !cell->binds)
        return LEAST_SHARE_OF_ROUNDS / 2;
    double doubt = cell->verdict.kept_visits < SETTLED_VISITS / 2
                       ? 1
                       : half_width(cell->verdict.seconds) / DOUBTFUL_WIDTH;
    return fmax(fmin(doubt * doubt, 1), LEAST_SHARE_OF_ROUNDS) *
           fmin(sqrt(ORDINARY_VISIT_S / cell->visit_s), 1) * (cell->is_probe ? 0.5 : 1);
}

/* Each round starts at another cell, so that none always follows the same one. */
static void visit_group(sweep *sweep, group *group, size_t round) {
    size_t count = cell_count(group), first = mix64(round) % max_size(count, 1);
    for (size_t i = 0; i < count && !interrupted; i++) {
        cell *cell = cell_at(group, (first + (round % 2 ? count - i : i)) % count);
        if (!is_live(cell) || (cell->turn += share_of_rounds(sweep, cell)) < 1)
            continue;
        cell->turn -= 1;
        build_problem(sweep, group);
        visit_cell(sweep, group, cell);
    }
    rest_problem(group);
}

static size_t count_cells(const sweep *sweep, bool unsettled_only) {
    size_t count = 0;
    for (size_t i = 0; i < group_count(sweep); i++)
        EACH_CELL (cell, group_at(sweep, i))
            count += is_live(cell) && !cell->is_probe && !(unsettled_only && is_settled(cell));
    return count;
}

/* Round 0: a group's cells are timed once as soon as they are verified, so Ctrl-C loses none. */
static void verify_groups(sweep *sweep) {
    double saved = 0;
    for (size_t i = 0, problems = group_count(sweep); i < group_count(sweep) && !interrupted; i++) {
        group *group = group_at(sweep, i);
        if (group->problem.workload && has_live_cell(group)) {
            show_progress("verifying %zu of %zu: %s", i + 1, problems,
                          group->problem.workload->name);
            build_problem(sweep, group);
            verify_group(sweep, group);
            add_probes(sweep, group);
        }
        visit_group(sweep, group, 0);
        if (seconds_now() - saved > SAVE_EVERY_S) {
            judge_cells(sweep);
            record_timings(sweep);
            saved = seconds_now();
        }
    }
}

static bool is_finished(const sweep *sweep, size_t rounds, double deadline) {
    double elapsed = seconds_now() - sweep->started;
    if (interrupted || count_cells(sweep, false) == 0)
        return true;
    if (sweep->repetitions)
        return rounds >= sweep->repetitions;
    return rounds >= MIN_VISITS &&
           (elapsed >= deadline || (elapsed >= LEAST_RUN_S && count_cells(sweep, true) == 0));
}

void measure_sweep(sweep *sweep) {
    sweep->started = seconds_now();
    sweep->level = NAN;
    double run_time =
        sweep->run_time > 0
            ? sweep->run_time
            : fmin(fmax(SECONDS_FOR_A_CELL * (double)count_cells(sweep, false), LEAST_RUN_S),
                   MOST_RUN_S);
    verify_groups(sweep);
    double saved = seconds_now();
    /* However long verifying took, half of the time is left for the rounds. */
    double deadline = fmax(run_time, saved - sweep->started + run_time / 2);
    judge_cells(sweep);
    for (size_t round = 1; !is_finished(sweep, round, deadline); round++) {
        show_progress("round %zu: %zu cells are not settled; at most %.0f s more", round + 1,
                      count_cells(sweep, true), fmax(deadline - seconds_now() + sweep->started, 0));
        for (size_t i = 0; i < group_count(sweep); i++)
            visit_group(sweep, group_at(sweep, i), round);
        judge_cells(sweep);
        if (seconds_now() - saved > SAVE_EVERY_S) {
            record_timings(sweep);
            saved = seconds_now();
        }
    }
    record_timings(sweep);
    record_samples(sweep);
}
