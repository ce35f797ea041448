/* How near a row can be to a query, going by its signs: exactly, and in the screen's floats. */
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

/* Far more than floats lose in the screen, so it drops no row that could enter. */
#define SLACK 1e-5

/* Keys are the negated inner product, the same over the row's length, or the squared distance. */
static inline query_terms screen_terms(const search *search, bounded_query bounded) {
    const rabitq_query *query = bounded.query;
    bool distance = search->measure == SSK_EUCLIDEAN;
    float times = distance ? 2 : 1;
    double middle = middle_sum(search->base->code_bytes);
    return (query_terms){
        .is_distance = distance,
        .along = query->factors.along,
        .zero = (float)(middle * (1 - SLACK) - 1),
        .step = times * query->step,
        .reach = times * (float)(bounded.reach * (1 + 100 * SLACK)),
    };
}

/* The key that a row must not be above, to beat the worst of the best so far. */
static inline float screen_bound(const search *search, const rabitq_factors *query, double worst) {
    double rest = square_of(query->length), key = worst, size = 0;
    if (isinf(worst))
        return INFINITY;
    if (search->measure == SSK_EUCLIDEAN)
        key = worst * worst - (size = rest);
    else if (search->measure != SSK_INNER_PRODUCT)
        key = (search->measure == SSK_ANGLE ? -cos(worst) : worst) *
              (size = sqrt(square_of(query->along) + rest));
    return (float)(key + SLACK * (fabs(key) + size) + 0x1p-120);
}

/* What the screen needs of one query. */
typedef struct {
    bounded_query bounded;
    query_terms terms;
    size_t index;
    double worst; /* of its best so far, when `bound` was found */
    float bound;
} screened_query;

static inline float current_bound(const code_block *block, screened_query *own) {
    double worst = key_bound(&block->best, own->index);
    if (worst != own->worst)
        own->bound = screen_bound(block->search, &own->bounded.query->factors, own->worst = worst);
    return own->bound;
}
