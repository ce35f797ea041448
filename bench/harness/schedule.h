/* Which job gets the next fresh process.
 *
 * A neighbour stays for seconds, and a process has its own luck. So each job gets many short turns
 * across the whole run, and more of them while its result is in doubt. Nothing here reads a clock.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* It starts zeroed. */
typedef struct {
    size_t turns;
    double seconds; /* that its last turn took */
    double doubt;   /* its widest interval, over the width that is wanted */
    double due;     /* the job with the least goes next */
    bool closed;    /* it has nothing to time */
} job;

typedef struct {
    size_t turns;        /* that each job gets; 0 to go by time */
    size_t steady_turns; /* after which a job's doubt is believed */
    double seconds;
    /* The run takes all of that time, and no more. Otherwise it ends once nothing is in doubt, and
     * overruns if a job has too few turns for an interval. */
    bool keeps_time;
} schedule;

/* `count` if the run is over. */
size_t next_job(const schedule *schedule, const job *jobs, size_t count, double elapsed);
/* The caller has set the job's `seconds`, `doubt` and `closed`. */
void end_turn(const schedule *schedule, job *jobs, size_t count, size_t index);
bool is_settled(const schedule *schedule, const job *job);
/* The share of its chances that something with this doubt should take, up to 1. */
double share_for(double doubt);
