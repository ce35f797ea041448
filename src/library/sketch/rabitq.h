/* RaBitQ (Gao and Long): the signs of a row's rotated residual, against a query that keeps its
 * precision. The residual is taken from the nearest multiple of the centre. That is never longer
 * than one from the centre itself, and a row's scale does not change its bits. */
#pragma once

#include "sketch/estimate.h"
#include "sketch/rabitq_levels.h"

/* For each nibble of a code, a table has the query's four values summed under each choice of signs,
 * in units of `step` and from TABLE_MIDDLE. With several bits a value, a fixed_query follows. */
typedef struct {
    rabitq_factors factors;
    float step;
    uint8_t tables[];
} rabitq_query;

static inline size_t table_bytes(const ssk_options *options) {
    return round_up(divide_up(options->size, 8), TABLE_PIECE) * BYTE_TABLES;
}

static inline size_t rabitq_query_bytes(const ssk_options *options) {
    return sizeof(rabitq_query) + table_bytes(options) + ssk_fixed_query_bytes(options);
}

static inline fixed_query *fixed_part(const rabitq_query *query, const ssk_options *options) {
    return (fixed_query *)(query->tables + table_bytes(options));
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

/* No inner product exceeds the product of the lengths. */
static inline double possible_product(const rabitq_factors *a, const rabitq_factors *b,
                                      double product) {
    double most = (double)a->length * b->length;
    return clamp(product, -most, most);
}

/* Makes a query of a stored row of several bits. `spare` holds a float for each bit of a code. */
void ssk_decode_query(const ssk_sketches *sketches, size_t row, float *spare, rabitq_query *query);
ssk_status ssk_prepare_rabitq(ssk_context *context, ssk_sketcher *sketcher);
estimator ssk_estimate_rabitq;
