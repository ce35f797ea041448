/* The rows that the signs' error bound could not rule out, on their way to a query's best.
 *
 * A row ranks by its refined estimate or by that bound, whichever is worse. So the screen drops no
 * row that could enter, and the result depends neither on the threads nor on the rows' order.
 *
 * That leaves the order free. A row whose signs alone would put it among the best is refined soon.
 * The others are put off, and by their turn the bound has mostly tightened beyond them. */
#pragma once

#include "search/rabitq_bound.h"

enum { WAITING_PAIRS = 8, PUT_OFF_PAIRS = 4096 };

typedef struct {
    screened_query *query;
    size_t row;
    uint32_t sum; /* of the row's signs, in the query's tables */
    float key;    /* in the screen */
} waiting_pair;

typedef struct {
    /* Pairs wait here while their refinements come from memory. */
    waiting_pair pairs[WAITING_PAIRS];
    size_t count; /* so far, of which the last few still wait */
    waiting_pair put_off[PUT_OFF_PAIRS];
    size_t put_off_count;
} waiting_pairs;

void ssk_refine_later(const code_block *block, waiting_pairs *waiting, waiting_pair pair,
                      bool soon);
void ssk_refine_waiting(const code_block *block, waiting_pairs *waiting);
