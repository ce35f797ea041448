/* A worker process, as the coordinator sees it. */
#pragma once

#include <signal.h>
#include <sys/types.h>

#include "worker/protocol.h"

/* Set by Ctrl-C. */
extern volatile sig_atomic_t interrupted;

typedef struct {
    briefing briefing;
    const topology *topology;
    const char *xml;
    /* NULL to fork without starting the program anew. Such workers all have the same addresses, but
     * they stay inside an emulator. */
    const char *executable;
    pid_t pid; /* 0 while it is not running */
    int socket;
} process;

/* Starts the process if need be. The answer is FAILED, with the cause, if the process crashes or is
 * silent for `patience` seconds; the next request then starts another. */
reply ask_process(process *process, const request *request, double patience, buffer *samples);
void end_process(process *process);
