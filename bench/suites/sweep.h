/* One run of a suite. This process coordinates it: it lists the cells of a plan, and gives them in
 * turns to short-lived workers until their times are certain or the run's time is up. */
#pragma once

#include <sys/stat.h>

#include "harness/schedule.h"
#include "results/folder.h"
#include "results/plan.h"
#include "results/timings.h"
#include "suites/process.h"

enum { MAX_BUILDS = 16 };

#define OUT_OF_TIME "the run's time was up; --resume goes on with it"

/* A build of the library, or another program, that takes part. */
typedef struct {
    label name;
    const char *command;    /* NULL for a build */
    char library[PATH_MAX]; /* empty for the harness's own */
    struct stat file;       /* as it was at the start */
} contestant;

/* The harness's own, whether it takes part or not. */
extern const contestant own_build;

/* A kernel on one ISA and thread count, or a probe of a limit. */
typedef struct cell {
    timing row;           /* its status is empty while it is being timed */
    bool is_probe, binds; /* a probe that binds is some cell's limit */
    probe_kind probe;
    double units; /* that an arithmetic probe does in a call */

    bool is_resumed;         /* its row is that of an earlier run, until it is checked again */
    size_t team;             /* the threads that really run; 0 until it is checked */
    double call_s;           /* roughly */
    double credit;           /* a visit is due when this reaches 1 */
    struct entrant *entrant; /* in the peers suite */
    buffer samples;
    buffer latencies; /* of clients' calls */
    verdict verdict;
} cell;

/* The cells of one build that share a problem, and so a worker. The first group has no problem; it
 * holds the arithmetic probes. */
typedef struct group {
    task task;
    shape shape; /* the task's, as the user's rows have settled it */
    workload workload;
    const contestant *build;
    bool is_checked;
    problem_work work;
    buffer setups; /* the seconds of each worker's */
    buffer cells;
    size_t processes; /* that have ended */
    double making_s;  /* of its problem */
    process worker;   /* which waits for the next turn, if it is running */
    size_t turns_of_worker;

    /* In the peers suite, where each process makes one pass. */
    setting setting;
    char failure[512];
} group;

/* What differs between a sweep of cells and the contests of the peers suite. */
struct sweep;
typedef struct {
    /* Returns the seconds that another turn will take. */
    double (*take_turn)(struct sweep *sweep, group *group, uint64_t seed);
    /* Gives the group's turns so far, its doubt, and whether it is closed. */
    job (*assess)(const struct sweep *sweep, const group *group);
    /* Brings the verdicts up to date, and writes the folder's files. */
    void (*save)(struct sweep *sweep, bool is_last);
} suite_rules;

typedef struct sweep {
    const suite_rules *rules;
    json_t *machine;
    topology topology;
    result_path folder;
    plan plan;
    ssk_rows data; /* the user's rows, if the plan is on data */
    contestant builds[MAX_BUILDS];
    size_t build_count;
    const contestant *baseline;
    struct {
        size_t count;
        isa_label names[MAX_LIST];
    } isas;
    list threads;
    schedule schedule;
    size_t visits_in_a_pass; /* of the peers suite */
    double budget;           /* seconds for one cell */
    bool budget_is_given;
    double sample_time; /* the least, in seconds */
    double gate;        /* the slowdown that fails, as a logarithm; infinite without a gate */
    bool cold;
    bool has_clients;     /* each of a cell's threads is an independent caller */
    const char *emulator; /* NULL on real hardware */
    bool forks;           /* its workers are not started as new programs */

    bool can_slice; /* every build reports its progress */
    const char *xml;
    double largest_bytes; /* of a problem */
    buffer groups;        /* pointers */
    pool memory;
    double started;
    double planned_s;  /* that was left when the turns began */
    double checking_s; /* that is left for checking whole calls */
    pace_census census;
    double level, hertz; /* the canary's pace on a quiet core, and the usual clock */
} sweep;

static inline size_t group_count(const sweep *sweep) {
    return sweep->groups.size / sizeof(group *);
}

static inline group *group_at(const sweep *sweep, size_t index) {
    return ((group **)sweep->groups.data)[index];
}

static inline bool has_problem(const group *group) {
    return *group->task.kernel;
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

static inline const sample *last_sample(const cell *cell) {
    return (const sample *)cell->samples.data + sample_count(cell) - 1;
}

static inline size_t visit_count(const cell *cell) {
    return sample_count(cell) ? last_sample(cell)->visit + 1 : 0;
}

static inline double elapsed(const sweep *sweep) {
    return seconds_now() - sweep->started;
}

/* ---- choices.c, settings.c, contestants.c: from flags to a sweep ---- */

void choose_isas(sweep *sweep, const arguments *arguments);
bool has_isa(const sweep *sweep, const char *isa);
void choose_threads(sweep *sweep, const arguments *arguments);
void choose_plan(sweep *sweep, const arguments *arguments);
void choose_builds(sweep *sweep, const arguments *arguments);
/* Says hello, and exits if that fails. */
struct turn;
reply introduce(struct turn *turn, const char *name, size_t threads);
/* Tries each build and each thread count in a worker. Adds what it learns to `settings`. */
void meet_builds(sweep *sweep, json_t *settings);
/* Exits unless none of the flags is given. */
void refuse_flags(const arguments *arguments, const char *const *names, const char *reason);
/* Exits if its file has changed since it was chosen. */
void check_unchanged(const contestant *build);

/* ---- sweep.c: the cells ---- */

group *add_group(sweep *sweep, const contestant *build);
/* Every build, ISA and thread count, on each task of the plan. */
void list_cells(sweep *sweep);
/* The build of its main kernel that a workload runs under the ISA, or NULL if that is not known. */
const char *variant_for(const char *isa, const workload *workload, uint64_t batch);
/* Holds until the group's next cell is added. */
cell *add_cell_to(group *group, const char *isa, size_t threads);
__attribute__((format(printf, 2, 3))) void skip_cell(cell *cell, const char *format, ...);
__attribute__((format(printf, 2, 3))) void fail_cell(cell *cell, const char *format, ...);
bool has_live_cell(const group *group);
/* Those that are not probes, and for which `counts` holds. */
size_t count_cells(const sweep *sweep, bool (*counts)(const cell *));
/* The canary cannot judge threads that share a core with each other, or run on several kinds. */
bool can_judge(const sweep *sweep, const cell *cell);
size_t widest_team(const sweep *sweep);
void free_sweep(sweep *sweep);

/* What --dry-run does. rival/slots.c replaces it. */
extern void (*describe_cells)(const sweep *sweep);

/* ---- turn.c, checks.c: what one worker does ---- */

typedef struct turn {
    sweep *sweep;
    group *group;
    process process;
} turn;

/* `end_process` ends it. */
turn begin_turn(sweep *sweep, const contestant *build, group *group);
/* A request about the group's whole problem. */
request request_for(const turn *turn, const char *isa, size_t threads);
/* False unless the worker did it. A cell, if there is one, is then skipped or failed. */
bool ask(turn *turn, cell *cell, const request *request, reply *answer);
/* True once the run is interrupted, or has used all of a fixed time. */
bool must_stop(const sweep *sweep);
/* Checks each cell's output, and learns its team and the rough length of its call. */
void check_group(turn *turn);
/* The samples of the last answer, from the quietest on. Unless they `are_judged`, they stay out of
 * the census. */
const sample *take_samples(turn *turn, size_t visit, bool are_judged, size_t *count);
/* Samples the cells whose credit allows it. */
void visit_group(turn *turn, uint64_t seed);

/* ---- limits.c ---- */

/* Adds the probes that the group's checked cells are measured against. */
void add_probes(sweep *sweep, group *group);
/* Adds it unless the group has it. NULL if the name is no probe's. */
cell *probe_named(group *group, const char *name, size_t team);
void mark_binding_probes(sweep *sweep);
/* Names the limit that allows the cell the lowest rate, and that rate. */
void find_limit(const sweep *sweep, const group *group, const cell *kernel, timing *row);

/* ---- rounds.c, cell_turns.c, record.c, resume.c: the whole run ---- */

void measure_sweep(sweep *sweep);
extern const suite_rules cell_rules;
/* The length of a run that is given none. */
double usual_seconds(const sweep *sweep);
void record_samples(const sweep *sweep);
/* Writes timings.csv from the cells' verdicts. */
void record_timings(const sweep *sweep);
/* Writes benchmark.json. */
void record_visits(const sweep *sweep);

/* Adds the flags of a run to what machine.json will hold. */
void save_flags(const arguments *arguments, const flag *flags, json_t *settings);
/* The flags of the run in --resume, with those that are given now. They point into `machine`. */
arguments resumed_flags(const arguments *given, const flag *flags, const json_t *machine);
/* Exits unless this is the machine, the builds and the input that the folder was begun with. */
void check_same_setup(const sweep *sweep, const json_t *machine, const json_t *now);
/* Takes up the folder's samples and its clock. */
void resume_sweep(sweep *sweep, bool has_more_time);
/* Keeps the rows of the problems that need no more turns. */
void resume_timings(sweep *sweep, bool has_more_time);
