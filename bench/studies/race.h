/* Timing the applications: rivals take turns, with the canary watching. */
#pragma once

#include "harness/samples.h"
#include "studies/study.h"

typedef struct {
    void (*call)(void *state);
    void *state;
    buffer samples;
} entrant;

void race(const study_run *run, entrant *entrants, size_t count);
/* How many times faster `fast` was. */
duel outcome_of_race(const entrant *slow, const entrant *fast);
void end_race(entrant *entrants, size_t count);
