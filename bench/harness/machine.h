/* What a result depends on besides the code, and the memory that a cell may use. */
#pragma once

#include <jansson.h>

#include "harness/topology.h"

/* The contents of machine.json: one flat object. */
json_t *describe_machine(const topology *topology);

size_t available_memory(void);
/* Starts watching the resident size; `memory_growth` then gives its peak above that start. It is
 * NaN where the kernel cannot reset the peak. */
double watch_memory(void);
double memory_growth(double start);
