/* From samples to a time: which were quiet, and what those say. Nothing here reads a clock. */
#pragma once

#include "harness/canary.h"
#include "harness/statistics.h"

enum { MIN_VISITS = 3 }; /* behind a time, where there are that many */

typedef struct {
    size_t visit; /* its samples are neighbours */
    double at;    /* seconds into the run */
    double seconds, cpu_seconds;
    double calls; /* below 1 in a slice of a call */
    reading canary;
    size_t stands_for; /* samples: busier ones of its visit are only counted */
    size_t process;    /* counted within its group */
} sample;

enum { PACE_BINS = 2048 };

/* How often the canary read each pace, in steps of a quarter of a percent. */
typedef struct {
    size_t counts[PACE_BINS], total;
} pace_census;

void count_pace(pace_census *census, double pace);
/* The pace on a quiet core: the highest at which readings pile up. NaN if there is none, because
 * the core was never quiet. */
double quiet_level(const pace_census *census);
bool is_quiet(reading canary, double level);

/* Only samples whose quietness reaches `bar` count; without one, `calls` is 0. Whole calls give
 * their median. Slices give their joint rate, and so does a bar of 0, like one long call. */
sample merge_visit(const sample *samples, size_t count, double bar);
/* The length of the first visit among `count` samples. */
size_t visit_length(const sample *samples, size_t count);

typedef struct {
    bool quiet; /* enough visits had quiet samples */
    double bar; /* the least quietness that was kept */
    size_t visits, kept_visits, samples, kept_samples;
    interval seconds; /* of one call on a quiet core, at `hertz` */
    summary spread;   /* of the kept visits */
    double hertz, own_hertz;
} verdict;

/* With too few quiet visits the quietest are kept, and the interval reaches down to what a quiet
 * core might have done. A level of 0 keeps everything.
 *
 * The clock wanders with the host's load, so times are scaled to `usual_hertz` unless that is NaN.
 * A cell whose own clock is clearly another, as under wide vectors or many threads, keeps its own.
 */
verdict judge(const sample *samples, size_t count, double level, double usual_hertz);

/* How many times faster the second series is. If either lacks quiet visits, every sample of both
 * counts, so that neither has the better conditions. */
typedef struct {
    verdict slow, fast;
    interval speedup;
    bool quiet;
} duel;

duel judge_pair(const sample *slow, size_t slow_count, const sample *fast, size_t fast_count,
                double level);
/* The medians of the duels of several processes. Each has its own luck, so each gives one ratio. A
 * few can agree by chance, and the interval is never narrower than their own intervals allow. */
duel pool_duels(const duel *duels, size_t count);
