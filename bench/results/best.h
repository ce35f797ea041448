/* Which ISA wins, and which cells stand for a kernel. Every table and plot asks here. */
#pragma once

#include "results/timings.h"

/* The row with the least median among the ISAs for the task of `like`, or NULL. */
const timing *fastest_timing(const timings *all, const timing *like);

typedef struct {
    char text[256];
} isa_list;

/* The ISAs that `fastest` is not surely faster than, with `separator` before each. Only if there
 * are none is it the winner. */
isa_list unbeaten_isas(const timings *all, const timing *fastest, const char *separator);

/* Whether the row is the fastest for its kernel's largest problem on the fewest threads. Single
 * vectors and batches have one each. */
bool is_headline(const timings *all, const timing *row);
