/* What the coordinator of a run and a worker say to each other. Both are the same program, so the
 * structs cross their socket as they are.
 *
 * A worker is a short-lived process that loads one build of the library. It gets a briefing, and
 * then answers requests until the socket is closed. */
#pragma once

#include <limits.h>
#include <math.h>

#include "families/common/workload.h"
#include "harness/placement.h"
#include "harness/samples.h"

/* The only argument of a worker, whose standard input is the socket. */
#define WORKER_ARGUMENT "--worker"

/* The topology's XML follows it, and then the offsets, indices and values that `data` has. */
typedef struct {
    char library[PATH_MAX]; /* empty for the harness's own build */
    size_t xml_bytes;
    bool is_this_system, of_methods, cold;
    char cpu_kind[64];
    double sample_time; /* the least, in seconds */
    ssk_rows data;      /* the user's rows, if it has a count */
} briefing;

/* An ISA, which is empty for the default, and the threads to run it on. */
typedef struct {
    isa_label isa;
    size_t threads;
} setting;

/* A probe of a limit. Its variant is a way of reading, or the bytes of its vectors. */
typedef struct {
    limit limit;
    size_t variant;
} probe_kind;

typedef struct {
    bool is_probe;
    probe_kind probe;
    size_t team;   /* the threads that really run */
    double call_s; /* roughly */
    double level;  /* the canary's pace on a quiet core; 0 to take any sample as quiet */
    bool sliced, stops_early;
    uint64_t layout; /* a seed for the shifts of the stack and the heap */
} visit_plan;

typedef struct {
    enum { INTRODUCE, CHECK, VISIT } kind;
    setting setting;
    /* The worker makes this problem, under `maker`, unless it still holds it. */
    task task;
    bool on_data;
    setting maker;
    bool checks_naively, scores; /* in a CHECK */
    visit_plan visit;
} request;

/* The samples of a VISIT follow it. */
typedef struct {
    enum { DONE, LACKING, FAILED } outcome;
    char reason[512];
    bool is_last; /* the worker then ends */
    pinned_team threads;
    char version[32];
    bool reports_progress;

    problem_work work;
    double making_s, setup_s; /* 0 unless the problem was made for this request */
    double setup_bytes;
    size_t team;

    uint64_t digest; /* of the output */
    bool is_wrong;   /* by the naive computation */
    double whole_s, call_s, naive_s, extra_bytes, angle_rmse;
    double workers; /* NaN if the build cannot count them */

    size_t sample_count;
} reply;

/* False if the other side has gone. */
bool send_bytes(int socket, const void *bytes, size_t count);
bool receive_bytes(int socket, void *bytes, size_t count);
bool send_briefing(int socket, const briefing *briefing, const char *xml);
/* Returns the XML. That and the rows lie in the pool. */
const char *receive_briefing(int socket, briefing *briefing, pool *pool);
