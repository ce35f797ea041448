/* The inside of a worker. protocol.h says what it is asked. */
#pragma once

#include "worker/protocol.h"

typedef struct {
    briefing briefing;
    topology topology;
    pool memory;
    task task; /* of the problem that it holds */
    bool on_data;
    workload workload;
    problem problem;
    const void *sweeper; /* reading this empties the caches */
} worker;

/* Answers the requests on standard input, and then ends the process. An empty library stands for
 * the harness's own build. */
noreturn void serve(const char *library);

/* Runs the problem once for its output. */
void check_output(worker *worker, const request *request, reply *reply);
/* Appends samples until a few were quiet, or patience runs out. */
void visit_cell(worker *worker, const visit_plan *plan, buffer *samples);

/* The same for independent callers, one on each of the request's threads. */
void check_clients(worker *worker, const request *request, reply *reply);
void visit_clients(worker *worker, const request *request, timed_calls *timed);
uint32_t crc_of_output(const problem *problem);
