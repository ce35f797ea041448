/* The loop of a run: the schedule names a group, a worker takes its turn, and the results are
 * saved. */
#include "suites/sweep.h"

#define SHARE_FOR_CHECKING 0.12
#define SHARE_FOR_SAVING 0.02

static void show_state(const sweep *sweep, const job *jobs) {
    size_t open = 0, checked = 0, turns = 0, unsettled = 0;
    for (size_t i = 1; i < group_count(sweep); i++) {
        open += !jobs[i].closed;
        checked += !jobs[i].closed && group_at(sweep, i)->is_checked;
        turns += jobs[i].closed ? 0 : jobs[i].turns;
        unsettled += !is_settled(&sweep->schedule, &jobs[i]);
    }
    if (checked < open)
        show_progress("checked %zu of %zu problems", checked, open);
    else if (sweep->schedule.turns)
        show_progress("took %zu of %zu turns", turns, open * sweep->schedule.turns);
    else
        show_progress("%zu of %zu problems are not settled; at most %.0f s more", unsettled, open,
                      fmax(sweep->schedule.seconds - elapsed(sweep), 0));
}

/* The probes of the first group are found only as the others are checked. So it goes last in each
 * round, and catches up when it gains a probe. */
static void update_probe_job(const sweep *sweep, job *probes) {
    job now = sweep->rules->assess(sweep, group_at(sweep, 0));
    probes->closed = now.closed;
    probes->turns = now.turns;
    if (now.turns < MIN_VISITS)
        probes->due = (double)now.turns + 0.5;
}

void measure_sweep(sweep *sweep) {
    const suite_rules *rules = sweep->rules;
    schedule *schedule = &sweep->schedule;
    size_t count = group_count(sweep);
    job *jobs = take(&sweep->memory, count, sizeof *jobs);
    double next_save = 0;
    sweep->planned_s = schedule->seconds - elapsed(sweep);
    sweep->checking_s = schedule->turns ? INFINITY : SHARE_FOR_CHECKING * sweep->planned_s;
    sweep->level = quiet_level(&sweep->census);
    rules->save(sweep, false);
    for (size_t i = 0; i < count; i++) {
        jobs[i] = rules->assess(sweep, group_at(sweep, i));
        jobs[i].due = (double)min_size(jobs[i].turns, MIN_VISITS);
    }
    for (size_t i;
         !must_stop(sweep) && (i = next_job(schedule, jobs, count, elapsed(sweep))) < count;) {
        show_state(sweep, jobs);
        jobs[i].seconds = rules->take_turn(sweep, group_at(sweep, i), stream_key(i, jobs[i].turns));
        job now = rules->assess(sweep, group_at(sweep, i));
        jobs[i].doubt = now.doubt;
        jobs[i].closed = now.closed;
        end_turn(schedule, jobs, count, i);
        update_probe_job(sweep, &jobs[0]);
        if (elapsed(sweep) > next_save) {
            double start = elapsed(sweep);
            rules->save(sweep, false);
            next_save = start + (elapsed(sweep) - start) / SHARE_FOR_SAVING;
        }
    }
    rules->save(sweep, true);
}
