/* Which ISA wins, and which cells stand for a kernel. Every table and plot asks here. */
#pragma once

#include "results/timings.h"

/* The row with the least median among the ISAs for the task of `like`, or NULL. */
const timing *fastest_timing(const timings *all, const timing *like);

typedef struct {
    char text[1024];
    size_t count;
} isa_list;

/* The ISAs that `fastest` is not surely faster than, with `separator` before each. Only if there
 * are none is it the winner. */
isa_list unbeaten_isas(const timings *all, const timing *fastest, const char *separator);

/* Whether the row is the fastest for its kernel's largest problem on the fewest threads. Single
 * vectors and batches have one each. */
bool is_headline(const timings *all, const timing *row);

typedef struct {
    const timing **at;
    size_t count;
    pool memory;
} row_list;

/* It is empty, with room for all the rows. */
row_list begin_rows(const timings *all);
void free_rows(row_list *rows);
/* For each problem of a build, the fastest row on its fewest threads, in the order of the tables.
 */
row_list problems_of(const timings *all, const char *build);
row_list problems_and_methods_of(const timings *all, const char *build);
/* A row for each ISA that was timed. */
row_list isas_of(const timings *all);
