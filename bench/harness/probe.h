/* The machine's limits, on its widest vectors, with `threads` OpenMP threads. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { PROBE_MULTIPLY_ADDS = 96 << 20 }; /* for each thread, in one call */

/* Reads the bytes once, each thread its share. The result only keeps the reads alive. */
uint64_t probe_read(const void *data, size_t bytes, int threads);
float probe_multiply_add(int threads);
