/* What the coordinator of a run and a contestant say to each other: a JSON object on each line.
 * docs/protocol.md has the keys that every contestant needs; the others are for our own worker. */
#pragma once

#include <math.h>

#include "families/common/workload.h"
#include "harness/placement.h"
#include "harness/samples.h"
#include "worker/json_keys.h"

/* It makes the harness a worker. The library to load follows. */
#define WORKER_ARGUMENT "--worker"

/* It goes with the first request to our own worker. The bytes of the user's rows follow that line.
 */
typedef struct {
    bool is_this_system, of_methods, cold, has_clients;
    char cpu_kind[64];
    ssk_rows data; /* the user's rows, if it has a count */
    size_t offset_bytes, index_bytes, value_bytes;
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
    double sample_s; /* the least length of a sample; for a peer, that of the visit */
    bool is_probe;
    probe_kind probe;
    size_t team;   /* the threads that really run */
    double call_s; /* roughly */
    double level;  /* the canary's pace on a quiet core; 0 to take any sample as quiet */
    bool sliced, stops_early;
    uint64_t layout; /* a seed for the shifts of the stack and the heap, below 2^53 */
} visit_plan;

typedef enum { HELLO, CHECK, TIME, NEXT, QUESTION_COUNT } question;

typedef struct {
    question ask;
    setting setting;
    /* The worker makes this problem, under `maker`, unless it still holds it. */
    task task;
    bool on_data;
    setting maker;
    bool checks_naively, scores; /* in a CHECK */
    visit_plan visit;
    long_label entrant;
    bool is_held; /* the peers must use no wider vectors than the ISA has */
} request;

typedef struct {
    char skip[512], error[512]; /* both are empty if it was done */
    bool is_last;               /* the worker then ends */
    pinned_team threads;
    char version[32];
    bool reports_progress;

    problem_work work;
    double making_s, setup_s; /* only if the problem was made for this request */
    double setup_bytes;
    size_t team;

    double crc32;  /* of the output */
    bool is_wrong; /* by the naive computation */
    double whole_s, call_s, naive_s, extra_bytes, angle_rmse, workers;
} reply;

/* What an answer to TIME holds besides. */
typedef struct {
    buffer samples;
    buffer latencies; /* of single calls, in seconds */
} timed_calls;

/* Every figure is NaN. */
reply blank_reply(void);

json_t *write_request(const request *request);
/* Adds to a request. Returns the user's rows, which must then be sent in this order. */
typedef struct {
    span arrays[3];
} row_arrays;
row_arrays add_briefing(json_t *request, briefing briefing, const char *topology_xml);
json_t *write_reply(const reply *reply, const timed_calls *timed);

/* Each returns a key whose value cannot be right, or NULL. */
const char *read_request(const json_t *message, request *request);
const char *read_briefing(const json_t *message, briefing *briefing, const char **topology_xml);
const char *read_reply(const json_t *message, reply *reply, timed_calls *timed);

/* Writes the message as a line, and frees it. False if the other side has gone. */
bool send_message(FILE *stream, json_t *message);
