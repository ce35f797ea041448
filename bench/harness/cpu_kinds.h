/* The kinds of core in a big.LITTLE or P/E-core CPU, and their names. */
#pragma once

#include <hwloc.h>

enum { MAX_CPU_KINDS = 8 };

typedef struct {
    char name[64]; /* empty if it is unknown */
    hwloc_cpuset_t cpus;
    double megahertz; /* the most; 0 if it is unknown */
} cpu_kind;

/* Fastest first. Every CPU is in one, so there is at least one. The caller frees their `cpus`. */
size_t find_cpu_kinds(hwloc_topology_t hwloc, cpu_kind kinds[MAX_CPU_KINDS]);
