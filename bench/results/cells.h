/* A row of timings as cells of a table. */
#pragma once

#include "results/best.h"
#include "results/grid.h"

void add_isa_columns(grid *grid, const row_list *isas);
/* The kernel, with an unusual top, and with its size if `all` is given and has other sizes of it.
 */
void add_name(grid *grid, const timings *all, const timing *row);
/* That, and then its input. */
void add_problem(grid *grid, const timings *all, const timing *row);
/* Its dim, size and batch. */
void add_shape(grid *grid, const timing *row);
/* "?" if either row is doubtful. */
const char *mark_for(const timing *a, const timing *b);
/* How many times faster `row` is. The cell is empty unless both were timed. */
void add_speedup(grid *grid, const timing *baseline, const timing *row);
/* A call's time, and that speedup if there is a baseline. */
void add_time(grid *grid, const timing *baseline, const timing *row);
/* A figure that is inversely proportional to the row's time. */
interval rate_like(const timing *row, double rate);
void add_throughput(grid *grid, const timing *row);
/* Its work in a cycle, and its share of the limit. */
void add_efficiency(grid *grid, const timing *row);
