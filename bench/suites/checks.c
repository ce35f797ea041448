/* No cell is timed before its output has proved right.
 *
 * A large problem is first tried at a small size, which also predicts the length of its calls. Then
 * each cell is checked on the whole problem, if the run has time for that. */
#include "suites/sweep.h"

enum { TRIAL_DIM = 1 << 15, TRIAL_NONZEROS = 1 << 12, TRIAL_BATCH = 24, TRIAL_SIZE = 1024 };

#define TRIAL_ABOVE_SCALE 4
/* Most calls are short, so one may take this many even shares of the time for checking. */
#define EVEN_SHARES 16
#define ALWAYS_AFFORDABLE_S 0.005

/* One round of checks, on the trial or on the whole problem. */
typedef struct {
    turn *turn;
    task task;
    double scale;              /* from its times to the whole problem's; 1 unless it is the trial */
    const char *reference_isa; /* NULL until there is an output to hold the others against */
    reply reference;
    double scalar_s, naive_s; /* as the trial predicts them */
} checking;

static double cost_of(const workload *workload, shape shape) {
    if (is_sparse(shape))
        shape.dim = (uint64_t)ceil(shape.density * (double)shape.dim);
    return workload->cost(shape);
}

/* A method's set-up can grow faster than its size, so that stays. */
static shape trial_of(const sweep *sweep, shape shape) {
    if (is_sparse(shape))
        shape.density = fmin(shape.density, (double)TRIAL_NONZEROS / (double)shape.dim);
    else
        shape.dim = min_size(shape.dim, TRIAL_DIM);
    shape.size = sweep->plan.of_methods ? shape.size : min_size(shape.size, TRIAL_SIZE);
    shape.batch = min_size(shape.batch, TRIAL_BATCH);
    return shape;
}

static bool is_unchecked(const cell *cell) {
    return is_live(cell) && !cell->team;
}

static bool can_afford(const checking *round, double seconds) {
    const sweep *sweep = round->turn->sweep;
    if (round->scale > 1 || seconds < ALWAYS_AFFORDABLE_S)
        return true;
    double waiting = (double)(count_cells(sweep, is_unchecked) + cell_count(round->turn->group));
    return seconds <= fmin(sweep->checking_s * fmin(EVEN_SHARES / waiting, 0.5), sweep->budget);
}

/* Slices make any call cheap to time. The default budget holds only for what cannot be sliced. */
static void hold_to_budget(const sweep *sweep, cell *cell, double setup_s) {
    size_t calls = 1 + (sweep->schedule.turns ? sweep->schedule.turns : MIN_VISITS);
    bool counts_calls = sweep->budget_is_given || !sweep->can_slice;
    double seconds = setup_s + (counts_calls ? cell->call_s * (double)calls : 0);
    if (seconds > sweep->budget)
        skip_cell(cell, "needs about %.2g s; the budget is %g s", seconds, sweep->budget);
    double least = setup_s + (sweep->can_slice ? 0 : cell->call_s);
    if (sweep->schedule.keeps_time && least > sweep->schedule.seconds / 4)
        skip_cell(cell, "one turn needs about %.2g s, which is too much of --time", least);
}

/* The first output that arrives is the reference, and is held against a naive computation. */
static bool run_once(checking *round, turn *turn, cell *cell, const char *isa, size_t threads,
                     reply *answer) {
    sweep *sweep = turn->sweep;
    request request = request_for(turn, isa, threads);
    request.ask = CHECK;
    request.task = round->task;
    request.on_data &= round->scale == 1;
    request.checks_naively = !round->reference_isa && can_afford(round, round->naive_s);
    request.scores = cell && round->scale == 1;
    if (!ask(turn, cell, &request, answer))
        return false;
    sweep->checking_s -= fmax(answer->whole_s + answer->naive_s, 0);
    if (!round->reference_isa) {
        round->reference_isa = isa;
        round->reference = *answer;
    }
    return true;
}

/* Another program is always held against our own build. False if that gave no output. */
static bool run_scalar(checking *round, reply *answer) {
    const turn *asked = round->turn;
    size_t threads = request_for(asked, "", 1).maker.threads;
    if (!asked->group->build->command)
        return can_afford(round, round->scalar_s) &&
               run_once(round, round->turn, NULL, "scalar", threads, answer);
    turn own = begin_turn(asked->sweep, &own_build, asked->group);
    bool ran = run_once(round, &own, NULL, "scalar", threads, answer);
    end_process(&own.process);
    return ran;
}

static void check_cell(checking *round, cell *cell, double setup_s) {
    timing *row = &cell->row;
    reply answer;
    if (!run_once(round, round->turn, cell, row->isa, (size_t)row->threads, &answer))
        return;
    if (round->reference.is_wrong)
        fail_cell(cell, "the %s kernel's output differs from a naive computation",
                  round->reference_isa);
    else if (isnan(answer.crc32))
        fail_cell(cell, "its answer has no valid 'crc32'");
    else if (answer.crc32 != round->reference.crc32)
        fail_cell(cell, "the output differs from the %s kernel's", round->reference_isa);
    cell->call_s = answer.call_s * round->scale;
    cell->team = round->scale > 1 || !answer.team ? (size_t)row->threads : answer.team;
    SET_TEXT(row->checked, "%s", round->scale > 1 ? "part" : "whole");
    if (round->scale == 1) {
        row->whole_s = fmax(answer.whole_s, answer.call_s);
        row->workers = answer.workers;
        row->extra_bytes = fmax(row->extra_bytes, answer.extra_bytes);
        row->angle_rmse = answer.angle_rmse;
    }
    hold_to_budget(round->turn->sweep, cell, setup_s);
}

static void check_cells(checking *round) {
    const turn *turn = round->turn;
    reply scalar = {0};
    if (!run_scalar(round, &scalar) && turn->group->build->command) {
        EACH_CELL (cell, turn->group)
            skip_cell(cell, "%s",
                      must_stop(turn->sweep) ? OUT_OF_TIME
                                             : "our own build gave no output to check it against");
    }
    double setup_s = round->scale > 1 ? fmax(scalar.setup_s, 0) * round->scale : 0;
    /* A method's error is measured in its check, and an unsliced call runs whole in any case. */
    bool runs_whole =
        turn->sweep->plan.of_methods ? !turn->sweep->schedule.keeps_time : !turn->sweep->can_slice;
    EACH_CELL (cell, turn->group)
        if (is_live(cell) && !cell->is_probe && (runs_whole || can_afford(round, cell->call_s)))
            check_cell(round, cell, setup_s);
}

void check_group(turn *turn) {
    group *group = turn->group;
    checking whole = {turn, group->task, .scale = 1}, trial = whole;
    trial.task.shape = trial_of(turn->sweep, group->shape);
    trial.scale =
        cost_of(&group->workload, group->shape) / cost_of(&group->workload, trial.task.shape);
    if (trial.scale > TRIAL_ABOVE_SCALE) {
        check_cells(&trial);
        whole.scalar_s = trial.reference.call_s * trial.scale;
        whole.naive_s = trial.reference.naive_s * trial.scale;
    }
    if (has_live_cell(group))
        check_cells(&whole);
    group->is_checked = true;
}
