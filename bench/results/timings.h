/* timings.csv: one row a cell, and all that the other tables are made from. */
#pragma once

#include <math.h>

#include "harness/statistics.h"
#include "program/program.h"

/* The most that a neighbour on the core slows a kernel down. */
#define NEIGHBOUR_FACTOR 1.75

typedef char label[48];

/* A number that was not measured is NaN, and its cell is empty. */
typedef struct {
    label kernel, isa;
    double threads, dim, size, batch;
    label status;
    double median_s, mad_s, repetitions;
    double min_s, q1_s, q3_s, max_s;
    double noisy;
    double rate;
    label unit, limit;
    double limit_rate;
    double extra_bytes; /* peak memory of a first call, beyond its input */
    label suite;
    double setup_s, angle_rmse;
    char note[160];
    double low_s, high_s; /* the 95% interval of median_s */
    label cores;          /* quiet, busy, shared among the cell's own threads, or of mixed kinds */
    label timed;          /* calls or slices */
    double kept, samples, discarded;
    double team, clock_hz, per_cycle;
    double whole_s; /* the call that was verified */
    double setup_low_s, setup_high_s;
    label cpu_kinds; /* that the team ran on */
} timing;

typedef struct {
    buffer rows;
} timings;

static inline size_t timing_count(const timings *all) {
    return all->rows.size / sizeof(timing);
}

static inline const timing *timing_at(const timings *all, size_t index) {
    return (const timing *)all->rows.data + index;
}

static inline bool is_ok(const timing *row) {
    return row && strcmp(row->status, "ok") == 0;
}

static inline bool is_method(const timing *row) {
    return strcmp(row->suite, "methods") == 0;
}

static inline bool is_busy(const timing *row) {
    return is_ok(row) && strcmp(row->cores, "busy") == 0;
}

/* All NaN unless the cell was timed. The first release's folders have no intervals. */
static inline interval seconds_of(const timing *row) {
    return is_ok(row) ? (interval){row->median_s, row->low_s, row->high_s}
                      : (interval){NAN, NAN, NAN};
}

#define SET_TEXT(field, ...) snprintf(field, sizeof(field), __VA_ARGS__)

timing blank_timing(void);
/* The row for the same cell as `like`, or NULL. A kernel, ISA or thread count that is not NULL or 0
 * replaces that of `like`. */
const timing *find_timing(const timings *all, const timing *like, const char *kernel,
                          const char *isa, double threads);
/* Whether two rows differ in their ISA at most. */
bool same_task(const timing *a, const timing *b);
/* How many times faster `row` is. */
interval speedup_over(const timing *baseline, const timing *row);
/* The same, for deciding. Where a row has no interval, the range is what the medians and the minima
 * say, widened by their spread. */
interval change_between(const timing *baseline, const timing *row);

/* Writes a comma, then the number unless it is NaN. */
void write_number(FILE *stream, double value);
/* kernel,isa,threads,dim,size,batch */
void write_cell_key(FILE *stream, const timing *row);
void write_timings(const timings *all, const char *folder);
/* Also as a spreadsheet saves it again. */
timings read_timings(const char *folder);
