/* What changed between two sets of timings, and whether that passes --fail-slower.
 *
 * There is one rule. A cell fails if its whole interval is slower by more than is allowed. */
#pragma once

#include "results/folder.h"

/* Means of logarithms over some cells. */
typedef struct {
    size_t cells;
    double speedup, low, high;
    double by_clock; /* the part of the speedup that one CPU's changed clock explains */
} contrast;

typedef enum { PASSES, CANNOT_TELL, FAILS, OUTCOME_COUNT } outcome;

/* --fail-slower as a logarithm; infinite without it. */
double allowed_slowdown(const arguments *arguments);
/* Gives each timed row an interval that holds for another run of it too. */
void allow_for_luck(timings *all);

void add_pair(contrast *contrast, const result_folder *base, const timing *base_row,
              const result_folder *other, const timing *other_row);
interval speedup_of(const contrast *contrast);
/* "slower", "faster" or "noise". */
const char *verdict_of(const contrast *contrast);
outcome outcome_of(const contrast *contrast, double allowed);

/* The key of a row of `own`, as `far` would have it. Builds meet by name, or else as baselines. */
timing key_in(const result_folder *far, const result_folder *own, const timing *row);
/* Whether `other` has no time for a timed cell of `base`, although its machine could run it. */
bool is_lost(const result_folder *base, const timing *row, const result_folder *other);
