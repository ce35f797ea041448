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

/* Answers the coordinator on the socket, and then ends the process. */
noreturn void serve(int socket);

/* Runs the problem once for its output. */
void check_output(worker *worker, const request *request, reply *reply);
/* Appends samples until a few were quiet, or patience runs out. */
void visit_cell(worker *worker, const visit_plan *plan, buffer *samples);
