/* What changed between two result folders, and whether that passes --fail-slower. */
#pragma once

#include <jansson.h>

#include "results/timings.h"

typedef struct {
    const char *folder;
    timings timings;
    json_t *machine;
} side;

/* Means of logarithms over some cells. */
typedef struct {
    size_t cells;
    double speedup, low, high;
    /* The range of the slowdown that the machine's state does not explain. */
    double least_slowdown, most_slowdown;
    double fastest_slowdown; /* of the fastest visit */
    bool has_intervals;
} contrast;

typedef enum { PASSES, CANNOT_TELL, FAILS, OUTCOME_COUNT } outcome;

void add_pair(contrast *contrast, const side *base, const timing *base_row, const side *other,
              const timing *other_row);
interval speedup_of(const contrast *contrast);
/* "slower", "faster" or "noise". */
const char *verdict_of(const contrast *contrast);
/* `allowed` is the logarithm of the slowdown that passes. */
outcome outcome_of(const contrast *contrast, double allowed);

/* Whether `other` has no time for a timed cell of `base`, although its machine could run it. */
bool is_lost(const side *base, const timing *row, const side *other);
