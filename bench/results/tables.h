/* Everything that is derived from a folder's timings. */
#pragma once

#include "results/timings.h"

typedef enum { SHOW_SUMMARY, SHOW_EVERYTHING } table_view;

/* Writes the speedup tables and report.md, and prints the report or its summary. */
void build_tables(const char *folder, table_view view);

void write_speedups(const timings *all, const char *folder);
/* The contents of best-isa.csv. */
void print_best_isas(const timings *all, FILE *stream);

const timing *scalar_rival(const timings *all, const timing *row);
/* The compiler's code for the same instructions as the row's. */
const timing *autovec_rival(const timings *all, const timing *row);
/* How many times faster `cssrp` is than a method, counting set-up or not. */
interval cssrp_speedup(const timings *all, const timing *row, bool with_setup);
/* The same ratio in the paper, or NaN. */
double published_speedup(const timing *row);
