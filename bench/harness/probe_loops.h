/* The probes' loops. probe_loops.c is built once for each vector width. */
#pragma once

#include "harness/probe.h"

typedef struct {
    uint64_t (*read[READ_PATTERNS])(const uint8_t *data, size_t bytes);
    double (*arithmetic[LIMIT_COUNT])(void); /* each returns the units done */
} probe_loops;

extern const probe_loops probe_loops_16, probe_loops_32, probe_loops_64;
