/* The machine's cores, caches and nodes, and the order in which threads take them. */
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
/* Finding a large topology takes far longer than reading it back from this XML. */
char *export_topology(const topology *topology, pool *pool);
topology import_topology(const char *xml, bool is_this_system, const char *kind);
void free_topology(topology *topology);

size_t cores_of_kind(const topology *topology, size_t kind);
/* The numbers of the kinds that a team runs on, such as "0" or "0+1". */
typedef struct {
    char text[2 * MAX_CPU_KINDS + 1];
} kind_list;

kind_list kinds_of_team(const topology *topology, size_t threads);

hwloc_obj_t cpu_of_thread(const topology *topology, size_t thread);
/* NULL if this process may not use the memory beside that CPU, as in some containers. */
hwloc_obj_t node_of_thread(const topology *topology, size_t thread);
/* All the caches that a team's CPUs have between them. */
size_t cache_bytes_of_team(const topology *topology, size_t threads);

/* One core, one last-level cache, one NUMA node, one socket and all cores in use, with at most
 * `limit` threads. */
list default_thread_counts(const topology *topology, size_t limit);
