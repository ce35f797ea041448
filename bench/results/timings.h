/* timings.csv: one row a cell, and all that the other tables are made from. */
#pragma once

#include <math.h>

#include "harness/labels.h"
#include "harness/statistics.h"
#include "program/program.h"

/* The most that a neighbour on the core slows a kernel down. */
#define NEIGHBOUR_FACTOR 1.75

/* A number that was not measured is NaN, and its cell is empty. */
typedef struct {
    label kernel;
    isa_label isa;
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
    label timed;          /* clients, calls or slices; the last two may be cold */
    double kept, samples, discarded;
    double team, clock_hz, per_cycle;
    double whole_s; /* the call that was verified */
    double setup_low_s, setup_high_s;
    label cpu_kinds; /* that the team ran on */
    label checked;   /* whole, or only on a part of its size */
    double workers;  /* the threads of the team that did some of the work */
    double top;
    label build;
    double latency_s, latency_p99_s; /* of a client's call */
} timing;

typedef struct {
    buffer rows;
    bool from_one_process; /* as in releases 1.0 and 1.1 */
} timings;

static inline size_t timing_count(const timings *all) {
    return all->rows.size / sizeof(timing);
}

static inline const timing *timing_at(const timings *all, size_t index) {
    return (const timing *)all->rows.data + index;
}

/* The first after NULL, and NULL after the last. */
static inline const timing *timing_after(const timings *all, const timing *previous) {
    size_t index = previous ? (size_t)(previous - timing_at(all, 0)) + 1 : 0;
    return index < timing_count(all) ? timing_at(all, index) : NULL;
}

// NOLINTNEXTLINE(bugprone-macro-parentheses): `name` is declared here
#define EACH_TIMING(name, all) for (const timing *name = NULL; ((name) = timing_after(all, name));)

static inline bool is_ok(const timing *row) {
    return row && strcmp(row->status, "ok") == 0;
}

static inline bool has_failed(const timing *row) {
    return strcmp(row->status, "failed") == 0;
}

static inline bool is_method(const timing *row) {
    return strcmp(row->suite, "methods") == 0;
}

static inline bool is_busy(const timing *row) {
    return is_ok(row) && strcmp(row->cores, "busy") == 0;
}

/* The tables mark every figure that comes from such a row with "?". */
static inline bool is_doubtful(const timing *row) {
    return is_busy(row) || (is_ok(row) && row->noisy == 1);
}

/* All NaN unless the cell was timed. The first release's folders have no intervals. */
static inline interval seconds_of(const timing *row) {
    return is_ok(row) ? (interval){row->median_s, row->low_s, row->high_s}
                      : (interval){NAN, NAN, NAN};
}

timing blank_timing(void);

/* Parts of a cell's key. Those that are NULL or 0 stay as they are. */
typedef struct {
    const char *kernel, *isa, *build;
    double threads, dim;
} cell_change;

timing varied(const timing *like, cell_change change);
/* The row for that cell, or NULL. */
const timing *find_timing(const timings *all, const timing *like, cell_change change);
/* Whether two rows differ at most in their ISA; also in their threads and build; also in dim. */
bool same_task(const timing *a, const timing *b);
bool same_problem(const timing *a, const timing *b);
bool same_variant(const timing *a, const timing *b);
/* For going through the builds. */
bool is_first_of_build(const timings *all, const timing *row);
bool has_build(const timings *all, const char *build);

/* How many times faster `row` is. */
interval speedup_over(const timing *baseline, const timing *row);
/* Its interval. For a row that has none, it is the range that its spread and its minimum allow. */
interval plausible_seconds(const timing *row);

/* kernel,isa,threads,dim,size,batch */
void write_cell_key(FILE *stream, const timing *row);
void print_timings(const timings *all, FILE *stream);
/* Also as a spreadsheet saves it again. */
timings read_timings(const char *folder);
