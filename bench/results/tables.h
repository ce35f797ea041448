/* Everything that is derived from a folder's timings. */
#pragma once

#include "results/timings.h"

/* Writes the speedup tables and report.md, and prints the report. */
void build_tables(const char *folder);

void write_speedups(const timings *all, const char *folder);
/* How many times faster `cssrp` is than a method, counting set-up or not. */
double cssrp_speedup(const timings *all, const timing *row, bool with_setup);
/* The same ratio in the paper, or NaN. */
double published_speedup(const timing *row);
