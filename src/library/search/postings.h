/* An inverted index: for each element, the sets that hold it. Meeting another set with all of them
 * then costs only its own elements, and those that are shared. */
#pragma once

#include "core/row_reader.h"

typedef struct {
    uint64_t element;
    uint32_t first, count; /* among `owners`; a count of 0 marks a free slot */
    uint64_t last_meeting; /* so that an element that is repeated counts once */
} posting_list;

typedef struct {
    posting_list *lists; /* a hash table, followed by the list of the empty sets */
    size_t slots;
    uint32_t *owners, *sizes;
    uint64_t meetings;

    /* Of the last meeting: the sets that share anything, in no order, and how much each shares. */
    uint32_t *met, *shared;
    size_t met_count;
} postings;

/* The rows must be prepared. Unless it is NULL, `left_out` marks those that nothing will meet. */
ssk_status ssk_make_postings(ssk_context *context, const ssk_rows *rows, const uint8_t *left_out,
                             pool *pool, postings *postings);
/* An empty set shares one element with each other empty one, and those have the size 1. */
void ssk_meet_postings(postings *postings, row_view row);
