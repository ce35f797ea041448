/* How far the signs' estimate of an inner product may lie below the truth. */
#pragma once

#include "search/scan.h"
#include "sketch/rabitq.h"

typedef struct {
    const rabitq_query *query;
    double reach; /* times a row's error term, this bounds the error; 0 where none is allowed for */
} bounded_query;

static inline bool uses_bound(const search *search) {
    return search->reranks || has_levels(&search->base->options);
}

/* In standard deviations. Gao and Long chose 1.9, which about 97% of the errors stay below. The
 * more bits a search has, the more recall it has to lose. */
static inline double bound_deviations(const search *search) {
    static const double by_bits[MOST_VALUE_BITS + 1] = {[2] = 1.6, 1.8, 1.9, 2, 2.1, 2.2, 2.3};
    return fmax(by_bits[search->base->options.bits], search->reranks ? 1.9 : 0);
}

static inline bounded_query bound_query(const search *search, const rabitq_query *query) {
    return (bounded_query){query, bound_deviations(search) * query->factors.length /
                                      sqrt((double)rotated_length(&search->base->options) - 1)};
}

/* Of the residuals, given the row's table sum. */
static inline double largest_product(const search *search, const bounded_query *bounded,
                                     const rabitq_factors *row, uint32_t sum) {
    double product = residual_product(bounded->query, row, sum, search->base->code_bytes);
    if (!uses_bound(search))
        return product;
    return product +
           bounded->reach * sqrt(fabs((double)search->base->options.size * square_of(row->slope) -
                                      square_of(row->length)));
}
