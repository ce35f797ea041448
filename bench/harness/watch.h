/* Reading the canary on other threads, and during calls. Both go by signal, which reaches a thread
 * wherever it is. */
#pragma once

#include <stddef.h>

#include "harness/canary.h"

/* Each thread of a team calls this; number 0 is the one that reads. */
void join_watch(size_t number);
/* The lowest pace, the mean clock and the greatest loss of the first `threads` threads, at one
 * moment. */
reading read_team(size_t threads);

/* For a call that reports no progress: a timer interrupts it for a reading every few milliseconds.
 * `end_watch` gives the pace that nine in ten of them reach, and the calling thread's loss. */
void begin_watch(void);
reading end_watch(void);

/* What two readings say of the time between them. */
static inline reading between(reading before, reading after) {
    return (reading){before.pace < after.pace ? before.pace : after.pace,
                     (before.hertz + after.hertz) / 2, after.lost};
}
