/* The rows that the signs' error bound could not rule out, on their way to a query's best.
 *
 * A row ranks by its refined estimate or by that bound, whichever is worse. So the screen drops no
 * row that could enter, and the result depends neither on the threads nor on the rows' order. */
#pragma once

#include "search/rabitq_bound.h"

enum { WAITING_PAIRS = 8 };

typedef struct {
    const bounded_query *query;
    size_t index, row;
    uint32_t sum; /* of the row's signs, in the query's tables */
} waiting_pair;

/* Pairs wait here while their refinements come from memory. */
typedef struct {
    waiting_pair pairs[WAITING_PAIRS];
    size_t count; /* so far, of which the last few still wait */
} waiting_pairs;

void ssk_refine_later(const code_block *block, waiting_pairs *waiting, waiting_pair pair);
void ssk_refine_waiting(const code_block *block, waiting_pairs *waiting);
