/* A contestant's process, as the coordinator sees it. */
#pragma once

#include <signal.h>
#include <sys/types.h>

#include "worker/protocol.h"

/* Set by Ctrl-C. */
extern volatile sig_atomic_t interrupted;

typedef struct {
    const char *command; /* of a program; NULL for our own worker, which the next four are for */
    const char *library; /* empty for the harness's own build */
    /* NULL to fork without starting the program anew. Such workers all have the same addresses, but
     * they stay inside an emulator. */
    const char *executable;
    briefing briefing;
    const char *xml;
    const topology *topology;

    pid_t pid; /* 0 while it is not running */
    FILE *requests;
    int answers;
    json_t *answer; /* the last one */
    timed_calls timed;
} process;

/* Starts the process if need be. The answer has an `error` if the process crashes, breaks the
 * protocol or is silent for `patience` seconds; the next request then starts another. */
reply ask_process(process *process, const request *request, double patience);
void end_process(process *process);
