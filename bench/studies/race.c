#include "studies/race.h"

#include "harness/watch.h"

enum { MAX_TURNS = 60 };

#define SECONDS_FOR_AN_ENTRANT 4.0
/* A shorter call depends on warm caches, which its rival has spoilt. */
#define WARM_UP_BELOW_S 0.02

static pace_census census;

static size_t turns_of(const entrant *entrant) {
    return entrant->samples.size / sizeof(sample);
}

static void take_turn(entrant *entrant) {
    if (turns_of(entrant) && ((sample *)entrant->samples.data)->seconds < WARM_UP_BELOW_S)
        entrant->call(entrant->state);
    reading before = read_team(ssk_threads(context));
    begin_watch();
    double start = seconds_now();
    entrant->call(entrant->state);
    double seconds = seconds_now() - start;
    reading during = end_watch();
    sample taken = {.visit = turns_of(entrant),
                    .seconds = seconds,
                    .calls = 1,
                    .stands_for = 1,
                    .canary = between(during, between(before, read_team(ssk_threads(context))))};
    count_pace(&census, before.pace);
    append(&entrant->samples, &taken, sizeof taken);
}

void race(const study_run *run, entrant *entrants, size_t count) {
    double end = seconds_now() + run->scale * SECONDS_FOR_AN_ENTRANT * (double)count;
    for (size_t turn = 0; turn < MIN_VISITS || (turn < MAX_TURNS && seconds_now() < end); turn++)
        for (size_t i = 0; i < count; i++)
            take_turn(&entrants[i]);
}

duel outcome_of_race(const entrant *slow, const entrant *fast) {
    duel outcome = judge_pair(slow->samples.data, turns_of(slow), fast->samples.data,
                              turns_of(fast), quiet_level(&census));
    if (slow == fast)
        outcome.speedup = (interval){1, 1, 1};
    return outcome;
}

void end_race(entrant *entrants, size_t count) {
    for (size_t i = 0; i < count; i++)
        ssk_discard(&entrants[i].samples);
}
