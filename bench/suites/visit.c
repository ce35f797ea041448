/* One visit to a cell: samples, each between two readings of the canary.
 *
 * A core is often quiet for only a few milliseconds at a time, so samples are short. Google
 * Benchmark times short calls; the library's progress callback cuts a long one into slices. */
#include "harness/layout.h"
#include "harness/shim.h"
#include "harness/watch.h"
#include "suites/sweep.h"

enum {
    MAX_REPETITIONS = 3,
    /* Other threads are between two reports when a slice ends, which blurs a short one. */
    MIN_TEAM_REPORTS = 12,
};

/* These are in units of the least length of a sample, which is 0.25 ms by default. Warming up also
 * lets the clock recover from the wide vectors of the cell before. */
enum { WARM_UP = 8, PATIENCE = 60, SLICE = 2, QUIET_CALLS = 2, QUIET_SLICES = 6 };

#define SLICE_ABOVE_S 0.004
/* A longer call is stopped when the visit is over, so that many more visits fit into the run. */
#define STOP_ABOVE_S 0.03
/* A user's long samples must not make every visit many times as long. */
#define LONGEST_UNIT_S 0.001

typedef struct {
    sweep *sweep;
    group *group;
    cell *cell;
    size_t number;
    double start, unit;
    double quiet_seconds;
    sample quietest_of_rest;
    reading readings[2 * MAX_REPETITIONS];
    size_t reading_count;
} visit;

bool can_judge(const sweep *sweep, const cell *cell) {
    return cell->team <= sweep->topology.first_kind_cores;
}

bool is_sliced(const sweep *sweep, const cell *cell) {
    return !cell->is_probe && cell->call_s > fmax(SLICE_ABOVE_S, 4 * sweep->sample_time);
}

void enter_cell(const sweep *sweep, const cell *cell) {
    if (!cell->is_probe)
        must(ssk_set_isa(context, cell->row.isa));
    use_threads(&sweep->topology, (size_t)cell->row.threads);
}

static reading read_cores(const visit *visit) {
    return read_team(can_judge(visit->sweep, visit->cell) ? visit->cell->team : 1);
}

static void add_sample(visit *visit, shim_result time, double calls, reading canary) {
    sweep *sweep = visit->sweep;
    sample taken = {visit->number,
                    seconds_now() - sweep->started,
                    time.seconds,
                    time.cpu_seconds,
                    calls,
                    canary,
                    1};
    bool judged = can_judge(sweep, visit->cell);
    if (judged)
        count_pace(&sweep->census, canary.pace);
    if (!judged || is_quiet(canary, sweep->level)) {
        append(&visit->cell->samples, &taken, sizeof taken);
        visit->quiet_seconds += time.seconds;
        return;
    }
    sample *rest = &visit->quietest_of_rest;
    taken.stands_for = ++rest->stands_for;
    if (taken.stands_for == 1 || canary.pace > rest->canary.pace)
        *rest = taken;
}

/* Several cores are seldom quiet together, so a team waits longer. */
static bool has_enough(const visit *visit, double quiet_units) {
    double patience = PATIENCE * (visit->cell->team > 1 ? 3 : 1);
    return interrupted || visit->quiet_seconds >= quiet_units * visit->unit ||
           seconds_now() - visit->start >= patience * visit->unit;
}

static void call(void *state) {
    const visit *visit = state;
    if (visit->cell->is_probe)
        run_probe(visit->group, visit->cell);
    else
        must(visit->group->problem.workload->run(&visit->group->problem));
}

static void pause_for_canary(void *state) {
    visit *visit = state;
    if (visit->reading_count < COUNT_OF(visit->readings))
        visit->readings[visit->reading_count++] = read_cores(visit);
}

/* Returns the seconds of a call. */
static double warm_up(visit *visit) {
    size_t calls = 0;
    for (; calls == 0 || seconds_now() - visit->start < WARM_UP * visit->unit; calls++)
        call(visit);
    return (seconds_now() - visit->start) / (double)calls;
}

static void time_whole_calls(visit *visit) {
    const sweep *sweep = visit->sweep;
    double call_s = fmax(fmin(visit->cell->call_s, warm_up(visit)), 2e-8);
    double iterations = ceil(fmin(sweep->sample_time, sweep->budget / (MIN_VISITS + 1)) / call_s);
    double repetitions =
        fmin(ceil(QUIET_CALLS * visit->unit / (iterations * call_s)), MAX_REPETITIONS);
    shim_job job = {(int)repetitions, (int64_t)iterations, call, pause_for_canary, visit};
    do {
        shim_result results[MAX_REPETITIONS];
        visit->reading_count = 0;
        size_t count = shim_time(&job, results);
        if (count != (size_t)job.repetitions || visit->reading_count != 2 * count)
            die("Google Benchmark timed %zu repetitions, not %d", count, job.repetitions);
        for (size_t i = 0; i < count; i++)
            add_sample(visit, results[i], iterations,
                       between(visit->readings[2 * i], visit->readings[2 * i + 1]));
    } while (!has_enough(visit, QUIET_CALLS));
}

typedef struct {
    visit *visit;
    bool stops_early;
    double start, done; /* at the start of this slice */
    size_t reports, slices;
    reading before;
} slicer;

static void end_slice(slicer *slicer, double done) {
    double seconds = seconds_now() - slicer->start;
    reading after = read_cores(slicer->visit);
    /* A call's set-up and finish would weigh too much among a few of its slices. */
    bool inner = slicer->done > 0 && done < 1, whole = slicer->done == 0 && done == 1;
    if (inner || whole || (done == 1 && !slicer->slices)) {
        add_sample(slicer->visit, (shim_result){seconds, seconds}, done - slicer->done,
                   between(slicer->before, after));
        slicer->slices++;
    }
    slicer->before = after;
    slicer->done = done;
    slicer->reports = 0;
    slicer->start = seconds_now();
}

static bool hear_progress(void *user, double done) {
    slicer *slicer = user;
    const visit *visit = slicer->visit;
    slicer->reports++;
    if (done <= slicer->done || done == 1 ||
        seconds_now() - slicer->start < SLICE * visit->sweep->sample_time ||
        (visit->cell->team > 1 && slicer->reports < MIN_TEAM_REPORTS))
        return !interrupted;
    end_slice(slicer, done);
    return !slicer->stops_early || !slicer->slices || !has_enough(visit, QUIET_SLICES);
}

static void time_slices(visit *visit) {
    problem *problem = &visit->group->problem;
    do {
        slicer slicer = {
            .visit = visit,
            .stops_early = !problem->uneven && visit->cell->call_s > STOP_ABOVE_S,
            .before = read_cores(visit),
        };
        ssk_set_progress(context, hear_progress, &slicer);
        slicer.start = seconds_now();
        ssk_status status = problem->workload->run(problem);
        if (status != SSK_STOPPED) {
            must(status);
            end_slice(&slicer, 1);
        }
        ssk_set_progress(context, NULL, NULL);
    } while (!has_enough(visit, QUIET_SLICES));
}

static void take_samples(void *state) {
    visit *visit = state;
    if (is_sliced(visit->sweep, visit->cell))
        time_slices(visit);
    else
        time_whole_calls(visit);
}

void visit_cell(sweep *sweep, group *group, cell *cell) {
    const sample *earlier = cell->samples.data;
    enter_cell(sweep, cell);
    visit visit = {.sweep = sweep,
                   .group = group,
                   .cell = cell,
                   .number = earlier ? earlier[sample_count(cell) - 1].visit + 1 : 0,
                   .start = seconds_now(),
                   .unit = fmin(sweep->sample_time, LONGEST_UNIT_S)};
    in_shuffled_layout(visit.number, take_samples, &visit);
    if (visit.quietest_of_rest.stands_for)
        append(&cell->samples, &visit.quietest_of_rest, sizeof(sample));
    cell->visit_s = seconds_now() - visit.start;
    sweep->level = quiet_level(&sweep->census);
}
