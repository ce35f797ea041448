/* One visit to a cell: samples, each between two readings of the canary.
 *
 * A core is often quiet for only a few milliseconds at a time, so samples are short. Google
 * Benchmark times short calls; the library's progress callback cuts a long one into slices. */
#include "harness/layout.h"
#include "harness/shim.h"
#include "harness/watch.h"
#include "worker/worker.h"

enum {
    /* Their median outlasts one disturbance that the canary missed. Visits differ more than their
     * samples do, so the time goes to more visits. */
    QUIET_SAMPLES = 3,
    /* Other threads are between two reports when a slice ends, which blurs a short one. */
    MIN_TEAM_REPORTS = 12,
};

/* These are in units of the least length of a sample, which is 0.25 ms by default. Warming up also
 * lets the clock recover from the wide vectors of the cell before. */
enum { WARM_UP = 8, PATIENCE = 32, FIRST_PATIENCE = 16, SLICE = 2 };

/* A user's long samples must not make every visit many times as long. */
#define LONGEST_UNIT_S 0.001
/* A longer call warms itself up. */
#define WARM_UP_BELOW_S 0.1

typedef struct {
    worker *worker;
    const visit_plan *plan;
    buffer *samples;
    double start, unit;
    size_t quiet_samples;
    reading readings[2 * QUIET_SAMPLES];
    size_t reading_count;
} visit;

static reading read_cores(const visit *visit) {
    return read_team(visit->plan->level == 0 ? 1 : visit->plan->team);
}

static void add_sample(visit *visit, shim_result time, double calls, reading canary) {
    sample taken = {.seconds = time.seconds,
                    .cpu_seconds = time.cpu_seconds,
                    .calls = calls,
                    .canary = canary,
                    .stands_for = 1};
    append(visit->samples, &taken, sizeof taken);
    visit->quiet_samples += is_quiet(canary, visit->plan->level);
}

/* Several cores are seldom quiet together, so a team waits longer. A visit without any quiet sample
 * gives up early, since the cell is tried again later. */
static bool has_enough(const visit *visit) {
    double patience =
        (visit->quiet_samples ? PATIENCE : FIRST_PATIENCE) * (visit->plan->team > 1 ? 1.5 : 1);
    return visit->quiet_samples >= QUIET_SAMPLES ||
           seconds_now() - visit->start >= patience * visit->unit;
}

static void call(void *state) {
    const visit *visit = state;
    const visit_plan *plan = visit->plan;
    problem *problem = &visit->worker->problem;
    if (!plan->is_probe)
        require(problem->workload->run(problem));
    else if (plan->probe.limit == LIMIT_READ)
        probe_read(problem->input, problem->work.input_bytes, (int)plan->probe.variant,
                   (int)plan->team);
    else
        probe_arithmetic(plan->probe.limit, plan->probe.variant, (int)plan->team);
}

/* The arithmetic probes have no data to be cold. */
static bool runs_cold(const visit *visit) {
    return visit->worker->briefing.cold && visit->worker->problem.workload;
}

/* A cache keeps some lines through one pass over its size, so the sweep is several times that. */
static void empty_caches(const visit *visit) {
    enum { TIMES_THE_CACHES = 4 };
    worker *worker = visit->worker;
    const topology *topology = &worker->topology;
    size_t team = visit->plan->team;
    if (!worker->sweeper) {
        size_t most = TIMES_THE_CACHES * cache_bytes_of_team(topology, topology->cpus);
        worker->sweeper = memset(take(&worker->memory, most, 1), 1, most);
    }
    probe_read(worker->sweeper, TIMES_THE_CACHES * cache_bytes_of_team(topology, team), 0,
               (int)team);
}

static void pause_for_canary(void *state) {
    visit *visit = state;
    if (runs_cold(visit) && visit->reading_count % 2 == 0)
        empty_caches(visit);
    if (visit->reading_count < COUNT_OF(visit->readings))
        visit->readings[visit->reading_count++] = read_cores(visit);
}

/* Returns the seconds of a call. */
static double warm_up(visit *visit) {
    double expected = visit->plan->call_s;
    size_t calls = 0;
    if (expected > WARM_UP_BELOW_S)
        return expected;
    for (; calls == 0 || seconds_now() - visit->start < (double)WARM_UP * visit->unit; calls++)
        call(visit);
    return fmin(expected, (seconds_now() - visit->start) / (double)calls);
}

static void time_whole_calls(visit *visit) {
    double call_s = fmax(warm_up(visit), 2e-8);
    double iterations = runs_cold(visit) ? 1 : ceil(visit->plan->sample_s / call_s);
    double repetitions =
        fmin(ceil((double)PATIENCE * visit->unit / (iterations * call_s)), QUIET_SAMPLES);
    shim_job job = {(int)repetitions, (int64_t)iterations, call, pause_for_canary, visit};
    do {
        shim_result results[QUIET_SAMPLES];
        visit->reading_count = 0;
        size_t count = shim_time(&job, results);
        if (count != (size_t)job.repetitions || visit->reading_count != 2 * count)
            die("Google Benchmark timed %zu repetitions, not %d", count, job.repetitions);
        for (size_t i = 0; i < count; i++)
            add_sample(visit, results[i], iterations,
                       between(visit->readings[2 * i], visit->readings[2 * i + 1]));
    } while (!has_enough(visit));
}

typedef struct {
    visit *visit;
    double start, done; /* at the start of this slice */
    size_t reports, slices;
    reading before;
} slicer;

static void end_slice(slicer *slicer, double done) {
    double seconds = seconds_now() - slicer->start;
    reading after = read_cores(slicer->visit);
    /* A call's set-up and finish count, except among a few of its slices, where they would weigh
     * too much. */
    bool inner = slicer->done > 0 && done < 1;
    if (inner || !slicer->visit->plan->stops_early || (done == 1 && !slicer->slices)) {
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
        seconds_now() - slicer->start < (double)SLICE * visit->plan->sample_s ||
        (visit->plan->team > 1 && slicer->reports < MIN_TEAM_REPORTS))
        return true;
    end_slice(slicer, done);
    return !visit->plan->stops_early || !slicer->slices || !has_enough(visit);
}

static void time_slices(visit *visit) {
    problem *problem = &visit->worker->problem;
    do {
        if (runs_cold(visit))
            empty_caches(visit);
        slicer slicer = {.visit = visit, .before = read_cores(visit)};
        tested.set_progress(tested.context, hear_progress, &slicer);
        slicer.start = seconds_now();
        ssk_status status = problem->workload->run(problem);
        if (status != SSK_STOPPED) {
            require(status);
            end_slice(&slicer, 1);
        }
        tested.set_progress(tested.context, NULL, NULL);
    } while (!has_enough(visit));
}

static void take_samples(void *state) {
    visit *visit = state;
    (visit->plan->sliced ? time_slices : time_whole_calls)(visit);
}

void visit_cell(worker *worker, const visit_plan *plan, buffer *samples) {
    const problem *problem = &worker->problem;
    place_near_team(&worker->topology, problem->input, problem->work.input_bytes, plan->team);
    visit visit = {.worker = worker,
                   .plan = plan,
                   .samples = samples,
                   .start = seconds_now(),
                   .unit = fmin(plan->sample_s, LONGEST_UNIT_S)};
    in_shuffled_layout(plan->layout, take_samples, &visit);
}
