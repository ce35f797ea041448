#include "harness/schedule.h"

#include <math.h>

#include "harness/samples.h"

#define LEAST_SHARE 0.25
/* Even a settled run lasts this long, to outlast a neighbour. */
#define LEAST_RUN_S 15.0
/* A longer turn is not repeated after the run's time, even for an interval. */
#define LONG_TURN_S 60.0

bool is_settled(const schedule *schedule, const job *job) {
    return job->closed || (job->turns >= schedule->steady_turns && job->doubt <= 1);
}

static bool may_start(const schedule *schedule, const job *job, double elapsed) {
    if (job->closed)
        return false;
    if (schedule->turns)
        return job->turns < schedule->turns;
    return elapsed + job->seconds < schedule->seconds ||
           (!schedule->keeps_time && job->turns < MIN_VISITS && job->seconds < LONG_TURN_S);
}

size_t next_job(const schedule *schedule, const job *jobs, size_t count, double elapsed) {
    size_t next = count;
    bool goes_on = schedule->turns || schedule->keeps_time || elapsed < LEAST_RUN_S;
    for (size_t i = 0; i < count; i++) {
        if (!may_start(schedule, &jobs[i], elapsed))
            continue;
        goes_on |= !is_settled(schedule, &jobs[i]);
        if (next == count || jobs[i].due < jobs[next].due)
            next = i;
    }
    return goes_on ? next : count;
}

/* An interval shrinks as the root of the turns. One of twice the wanted width takes every chance.
 */
double share_for(double doubt) {
    return isnan(doubt) ? 1 : fmin(fmax(doubt * doubt / 4, LEAST_SHARE), 1);
}

void end_turn(const schedule *schedule, job *jobs, size_t count, size_t index) {
    job *ended = &jobs[index];
    double seconds = 0, timed = 0, share = 1;
    for (size_t i = 0; i < count; i++) {
        seconds += jobs[i].seconds;
        timed += jobs[i].seconds > 0;
    }
    /* A costly job gets fewer turns, by the same root. */
    if (++ended->turns >= MIN_VISITS && !schedule->turns)
        share = fmin(sqrt(2 * seconds / timed / ended->seconds), 1) *
                (ended->turns < schedule->steady_turns ? 1 : share_for(ended->doubt));
    ended->due += 1 / share;
}
