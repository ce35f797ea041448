/* One run of a suite: cells are verified, timed and recorded a group at a time. */
#pragma once

#include <signal.h>

#include "harness/machine.h"
#include "results/folder.h"
#include "results/timings.h"
#include "suites/workload.h"

typedef struct {
    topology topology;
    result_path folder;
    list isas, threads;
    size_t repetitions, slow_repetitions; /* the latter for a call of over a second */
    double budget;                        /* seconds for one cell */
    double repetition_time;               /* the least, in seconds */
    size_t groups_done, groups;
    timings timings;
    json_t *repetitions_json;
    bool failed;
} sweep;

/* Set by Ctrl-C. */
extern volatile sig_atomic_t interrupted;

/* Its status is empty until it is timed, skipped or failed. */
typedef struct {
    timing row;
    problem *problem;
} cell;

cell make_cell(const sweep *sweep, problem *problem, size_t isa, size_t threads);
__attribute__((format(printf, 2, 3))) void skip_cell(cell *cell, const char *format, ...);
/* Skips the cell if runs of this length would exceed the budget. */
void hold_to_budget(const sweep *sweep, cell *cell, double run_seconds, double setup_seconds);
/* Skips the cells, and returns true, if they need more memory than there is. */
bool exceeds_memory(cell *cells, size_t count, double bytes);
/* Times one run after a first. */
double time_run(problem *problem);

/* Cells of one problem must be neighbours. Unless interrupted, the group is then on disk. */
void measure_group(sweep *sweep, cell *cells, size_t count);
/* The widest thread count of the sweep, with the best ISA: for making data. */
void use_whole_machine(const sweep *sweep);

/* Every ISA and thread count of the sweep, on one problem. */
void sweep_workload(sweep *sweep, const workload *workload, shape shape, const ssk_rows *data);

void run_kernel_suite(sweep *sweep, const arguments *arguments);
void run_method_suite(sweep *sweep, const arguments *arguments);
/* Creates the folder and machine.json; a suite calls it once its flags have proved sound. */
void open_sweep(sweep *sweep, const arguments *arguments, const char *suite, size_t groups);
