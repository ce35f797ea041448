/* Tells whether a core is ours alone.
 *
 * A virtual CPU is often half of a core, and another guest may be on the other half. Independent
 * additions then get half of the core's ports, while a chain of dependent multiplies hardly slows
 * down. So the additions done in one cycle of that chain show the neighbour, at any clock rate. */
#pragma once

typedef struct {
    double pace;  /* additions a cycle */
    double hertz; /* the core's clock */
    double lost;  /* the share of the time since the last reading that the thread was pre-empted */
} reading;

/* A thread that runs for half of the time is no quieter than one with half of a core. */
static inline double quietness(reading canary) {
    return canary.pace * (1 - canary.lost);
}

/* Takes about 20 us, and is safe in a signal handler once it has been called outside one. It leaves
 * `lost` to watch.h. */
reading read_canary(void);
