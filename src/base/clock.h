#pragma once

#include <time.h>

static inline double seconds_on(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* On macOS, CLOCK_MONOTONIC ticks in whole microseconds, which is too coarse for a short reading.
 */
static inline double seconds_now(void) {
#ifdef __APPLE__
    return seconds_on(CLOCK_UPTIME_RAW);
#else
    return seconds_on(CLOCK_MONOTONIC);
#endif
}
