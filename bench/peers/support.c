/* The harness's measuring and statistics, in the plain forms that ctypes passes. */
#include <stdlib.h>

#include "harness/samples.h"

/* A sample is a row of: visit, seconds, calls, pace, hertz, lost. */
enum { SAMPLE_COLUMNS = 6 };

double level_of_paces(const double *paces, size_t count);
/* Writes: the speedup and its ends; the seconds and the spread of each side; whether quiet. */
void judge_rows(const double *slow, size_t slow_count, const double *fast, size_t fast_count,
                double level, double results[8]);
/* Writes the median and its ends. */
void judge_figures(const double *figures, size_t count, double results[3]);

double level_of_paces(const double *paces, size_t count) {
    pace_census census = {0};
    for (size_t i = 0; i < count; i++)
        count_pace(&census, paces[i]);
    return quiet_level(&census);
}

static sample *samples_of(const double *rows, size_t count) {
    sample *samples = calloc(count + 1, sizeof *samples);
    if (!samples)
        abort();
    for (size_t i = 0; i < count; i++, rows += SAMPLE_COLUMNS)
        samples[i] = (sample){.visit = (size_t)rows[0],
                              .seconds = rows[1],
                              .calls = rows[2],
                              .canary = {rows[3], rows[4], rows[5]},
                              .stands_for = 1};
    return samples;
}

void judge_rows(const double *slow, size_t slow_count, const double *fast, size_t fast_count,
                double level, double results[8]) {
    sample *slower = samples_of(slow, slow_count), *faster = samples_of(fast, fast_count);
    duel duel = judge_pair(slower, slow_count, faster, fast_count, level);
    *results++ = duel.speedup.value;
    *results++ = duel.speedup.low;
    *results++ = duel.speedup.high;
    for (size_t i = 0; i < 2; i++) {
        const verdict *side = i ? &duel.fast : &duel.slow;
        *results++ = side->seconds.value;
        *results++ = side->spread.mad / side->spread.median;
    }
    *results = duel.quiet;
    free(slower);
    free(faster);
}

void judge_figures(const double *figures, size_t count, double results[3]) {
    interval median = median_interval(figures, count);
    results[0] = median.value;
    results[1] = median.low;
    results[2] = median.high;
}
