/* The rows that a search may find. Where many are allowed, it scans them all and asks a mask about
 * each candidate. Where few are, it scans a copy of those few. */
#pragma once

#include "sketch/method.h"

/* As a caller gives them. With neither array, all are allowed. */
typedef struct {
    const uint8_t *mask;
    const uint64_t *rows;
    size_t count;
} allowed_rows;

/* At most one of the arrays is there. */
typedef struct {
    const uint8_t *mask;  /* a byte for each row of the collection */
    const uint64_t *rows; /* ascending */
    size_t count;         /* of those */
    double share;         /* of the rows that are scanned, roughly this many are allowed */
} row_filter;

/* Lists the allowed rows of a range if they are under about `most_listed` of it. */
ssk_status ssk_make_filter(ssk_context *context, allowed_rows allowed, size_t all_rows, range rows,
                           double most_listed, pool *pool, row_filter *filter);
bool ssk_allows_any(const row_filter *filter, range rows);
/* Copies the codes and factors of the listed rows, and their norms if those are wanted. The result
 * has nothing else, and lies in the pool. */
ssk_sketches ssk_gather_rows(const ssk_context *context, const ssk_sketches *from,
                             const row_filter *filter, bool with_norms, pool *pool);
