/* Where threads run. */
#pragma once

#include <hwloc.h>

#include "program/program.h"

typedef struct {
    hwloc_topology_t hwloc;
    size_t cores, cpus; /* that this process may use */
    unsigned *order;    /* one CPU of each core, socket by socket, then their siblings */
    pool memory;
} topology;

/* This machine, within the affinity mask. */
topology load_topology(void);
/* Takes over a loaded topology, and keeps only the allowed CPUs. */
topology plan_topology(hwloc_topology_t hwloc, hwloc_const_cpuset_t allowed);
void free_topology(topology *topology);

/* 1, 2, 4, ... and all cores, with at most `limit` threads. */
list default_thread_counts(const topology *topology, size_t limit);

typedef struct {
    size_t started, pinned;
} pinned_team;

/* Sets the context's threads, and pins OpenMP's pool. */
pinned_team use_threads(const topology *topology, size_t threads);
