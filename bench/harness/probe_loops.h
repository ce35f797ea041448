/* The probes' loops. probe_loops.c is built once for each vector width. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t (*read)(const uint8_t *data, size_t bytes);
    float (*multiply_add)(float factor);
} probe_loops;

extern const probe_loops probe_loops_16, probe_loops_32, probe_loops_64;
