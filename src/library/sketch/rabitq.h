/* RaBitQ (Gao and Long): the signs of a row's rotated residual, against a query that keeps its
 * precision. The residual is taken from the nearest multiple of the centre. That is never longer
 * than one from the centre itself, and a row's scale does not change its bits. */
#pragma once

#include "sketch/estimate.h"

/* For each nibble of a code, a table has the query's four values summed under each choice of signs,
 * in units of `step` and from TABLE_MIDDLE. */
typedef struct {
    rabitq_factors factors;
    float step;
    uint8_t tables[];
} rabitq_query;

static inline size_t rabitq_query_bytes(size_t code_bytes) {
    return sizeof(rabitq_query) + round_up(code_bytes, TABLE_PIECE) * BYTE_TABLES;
}

/* The table sum of a code at right angles to the query. */
static inline double middle_sum(size_t code_bytes) {
    return (double)(2 * code_bytes * TABLE_MIDDLE);
}

static inline size_t rotated_length(const ssk_options *options) {
    return max_size(max_size(options->size, options->dim), MIN_TRANSFORM);
}

/* The estimated inner product of the residuals. */
static inline double residual_product(const rabitq_query *query, const rabitq_factors *row,
                                      uint32_t sum, size_t code_bytes) {
    return (double)row->slope * query->step * (sum - middle_sum(code_bytes));
}

static inline double square_of(double value) {
    return value * value;
}

static inline double rabitq_value(const rabitq_factors *a, const rabitq_factors *b, double product,
                                  ssk_measure measure) {
    double rest_a = square_of(a->length), rest_b = square_of(b->length);
    if (measure == SSK_EUCLIDEAN)
        return geometry_of(measure, product, square_of((double)a->along - b->along) + rest_a,
                           rest_b);
    return geometry_of(measure, (double)a->along * b->along + product, square_of(a->along) + rest_a,
                       square_of(b->along) + rest_b);
}

ssk_status ssk_prepare_rabitq(ssk_context *context, ssk_sketcher *sketcher);
estimator ssk_estimate_rabitq;
