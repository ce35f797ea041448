/* Where threads run. */
#pragma once

#include "harness/cpu_kinds.h"
#include "program/program.h"

typedef struct {
    hwloc_topology_t hwloc;
    size_t cores, cpus; /* that this process may use */
    cpu_kind kinds[MAX_CPU_KINDS];
    size_t kind_count, first_kind;
    size_t first_kind_cores;
    bool uses_all_kinds; /* by default; otherwise only the first */
    /* One CPU of each core, kind by kind and socket by socket, then their siblings. */
    unsigned *order;
    pool memory;
} topology;

/* This machine, within the affinity mask. `kind` is a value of --cpu-kind, or NULL for the fastest.
 */
topology load_topology(const char *kind);
/* Takes over a loaded topology, and keeps only the allowed CPUs. */
topology plan_topology(hwloc_topology_t hwloc, hwloc_const_cpuset_t allowed, const char *kind);
void free_topology(topology *topology);

size_t cores_of_kind(const topology *topology, size_t kind);
/* The numbers of the kinds that a team runs on, such as "0" or "0+1". */
typedef struct {
    char text[2 * MAX_CPU_KINDS + 1];
} kind_list;

kind_list kinds_of_team(const topology *topology, size_t threads);

/* 1, 2, 4, ... and all cores in use, with at most `limit` threads. */
list default_thread_counts(const topology *topology, size_t limit);

typedef struct {
    size_t started, pinned;
} pinned_team;

/* Sets the context's threads, and pins OpenMP's pool if the system lets it. */
pinned_team use_threads(const topology *topology, size_t threads);
/* "yes", "refused" or "unsupported". */
const char *try_pinning(const topology *topology);
