/* Putting threads on their CPUs, and data beside them, as far as the system allows. */
#pragma once

#include "harness/canary.h"
#include "harness/topology.h"

typedef struct {
    size_t started, pinned;
} pinned_team;

/* Starts OpenMP's pool, and pins it in the topology's order. */
pinned_team pin_team(const topology *topology, size_t threads);
/* Holds every thread of another process to the CPUs of such a team. */
void pin_process(const topology *topology, pid_t process, size_t threads);
/* The calling thread reads the canary on each of those CPUs in turn, and gives the lowest pace. */
reading read_cpus(const topology *topology, size_t threads);
/* Lets the calling thread run on any CPU of the topology. */
void unpin_thread(const topology *topology);
/* "yes", "refused" or "unsupported". */
const char *try_pinning(const topology *topology);

/* Moves an equal share of the data to the NUMA node of each of a team's threads. */
void place_near_team(const topology *topology, const void *data, size_t bytes, size_t threads);
