/* One run of a suite. The suite lists its problems; each is verified, then all are visited in
 * rounds until their times are certain or the run's time is up. */
#pragma once

#include <signal.h>

#include "base/platform.h"
#include "harness/machine.h"
#include "harness/samples.h"
#include "results/folder.h"
#include "results/timings.h"
#include "suites/workload.h"

/* A kernel on one ISA and thread count, or a probe of a limit. */
typedef struct cell {
    timing row;           /* its status is empty unless it was skipped or failed */
    bool is_probe, binds; /* a probe that binds is some cell's limit */
    limit limit;
    size_t variant; /* of a probe: its way of reading, or the bytes of its vectors */
    double units;   /* that a probe does in a call */

    size_t team;    /* the threads that really run; 0 until it is verified */
    double call_s;  /* roughly */
    double visit_s; /* what the last visit took */
    double turn;    /* a visit is due when this reaches 1 */
    buffer samples;
    verdict verdict;
} cell;

/* The cells that share a problem. The arithmetic probes are a group without one. */
typedef struct group {
    problem problem;
    const ssk_rows *data; /* what the problem is made from; NULL for synthetic data */
    shape asked;          /* the shape before the data settled it */
    bool built, stays_built;
    buffer cells;
} group;

typedef struct {
    topology topology;
    result_path folder;
    list isas, threads;
    size_t repetitions; /* visits to each cell; 0 to go by time and certainty */
    double run_time;    /* seconds for all the visits; 0 to go by the number of cells */
    double budget;      /* seconds for one cell */
    double sample_time; /* the least, in seconds */
    bool quick;
    const char *emulator; /* NULL on real hardware */

    buffer groups; /* pointers */
    pool memory;
    double started;
    pace_census census;
    double level; /* the canary's pace on a quiet core */
    bool failed;
} sweep;

/* Set by Ctrl-C. */
extern volatile sig_atomic_t interrupted;

static inline size_t group_count(const sweep *sweep) {
    return sweep->groups.size / sizeof(group *);
}

static inline group *group_at(const sweep *sweep, size_t index) {
    return ((group **)sweep->groups.data)[index];
}

static inline size_t cell_count(const group *group) {
    return group->cells.size / sizeof(cell);
}

static inline cell *cell_at(const group *group, size_t index) {
    return (cell *)group->cells.data + index;
}

/* NULL after the last. */
static inline cell *cell_after(const group *group, const cell *previous) {
    size_t index = previous ? (size_t)(previous - cell_at(group, 0)) + 1 : 0;
    return index < cell_count(group) ? cell_at(group, index) : NULL;
}

// NOLINTNEXTLINE(bugprone-macro-parentheses): `name` is declared here
#define EACH_CELL(name, group) for (struct cell *name = NULL; ((name) = cell_after(group, name));)

static inline bool is_live(const cell *cell) {
    return !*cell->row.status;
}

static inline size_t sample_count(const cell *cell) {
    return cell->samples.size / sizeof(sample);
}

/* ---- sweep.c: listing the work ---- */

/* Creates the folder and machine.json; a suite calls it once its flags have proved sound. */
void open_sweep(sweep *sweep, const arguments *arguments, const char *suite);
group *add_group(sweep *sweep, const workload *workload, shape shape, const ssk_rows *data);
/* Holds until the group's next cell is added. It is skipped if the threads cannot be started. */
cell *add_cell_to(const sweep *sweep, group *group, const char *isa, size_t threads);
__attribute__((format(printf, 2, 3))) void skip_cell(cell *cell, const char *format, ...);
/* Skips the cell if calls of this length would exceed the budget. */
void hold_to_budget(const sweep *sweep, cell *cell, double call_seconds, double setup_seconds);
/* Skips the cells, and returns true, if they need more memory than there is. */
bool exceeds_memory(group *group, double bytes);
bool has_live_cell(const group *group);
/* Times one run after a first. */
double time_run(problem *problem);
/* The widest thread count of the sweep, with the best ISA: for making data. */
void use_whole_machine(const sweep *sweep);
void build_problem(const sweep *sweep, group *group);
/* Frees the problem's data, unless it stays built. */
void rest_problem(group *group);
void free_sweep(sweep *sweep);

/* ---- verify.c, limits.c, visit.c, rounds.c, record.c: doing it ---- */

/* Checks each cell's output, and learns its team and the rough length of its call. */
void verify_group(sweep *sweep, group *group);
/* Adds the probes that the group's verified cells are measured against. */
void add_probes(sweep *sweep, group *group);
void run_probe(const group *group, cell *probe);
void mark_binding_probes(sweep *sweep);
/* Names the limit that allows the cell the lowest rate, and that rate. */
void find_limit(const sweep *sweep, const group *group, const cell *kernel, timing *row);

void enter_cell(const sweep *sweep, const cell *cell);
/* Samples the cell until a few samples were quiet, or patience runs out. */
void visit_cell(sweep *sweep, group *group, cell *cell);
bool is_sliced(const sweep *sweep, const cell *cell);
/* The canary cannot judge threads that share a core with each other, or run on several kinds. */
bool can_judge(const sweep *sweep, const cell *cell);

/* Verifies and times every group, and records the results. */
void measure_sweep(sweep *sweep);
/* Writes timings.csv from the cells' verdicts. */
void record_timings(const sweep *sweep);
/* Writes what those came from: samples.csv.gz and benchmark.json. */
void record_samples(const sweep *sweep);

/* ---- The suites ---- */

/* Every ISA and thread count of the sweep, on one problem. */
void add_workload(sweep *sweep, const workload *workload, shape shape, const ssk_rows *data);
void run_kernel_suite(sweep *sweep, const arguments *arguments);
void run_method_suite(sweep *sweep, const arguments *arguments);
