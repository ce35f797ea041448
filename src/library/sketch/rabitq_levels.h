/* RaBitQ with several bits a value (Gao, Gou, Xu, Yang, Long and Wong). The sign bits stay the
 * row's code, so a scan reads no more than it does for one bit. The other bits are its refinement.
 *
 * With y twice the levels plus one, a refinement holds the float |r|² / <y, r>, and then the planes
 * of the magnitudes. */
#pragma once

#include "sketch/method.h"

enum { MOST_VALUE_BITS = 8 };

static inline bool has_levels(const ssk_options *options) {
    return options->bits > 1;
}

/* The rotated values of a query, as multiples of `step`. They are padded to a byte of a plane. */
typedef struct {
    int64_t sum;
    double step;
    int16_t values[];
} fixed_query;

size_t ssk_refinement_bytes(const ssk_options *options);
size_t ssk_fixed_query_bytes(const ssk_options *options);

/* A row's rotated residual, of which the first `size` values are kept. */
typedef struct {
    const float *values;
    double square;       /* of all the values */
    double absolute_sum; /* of those kept */
} rotated_row;

/* Rounds the row into `fixed`, and writes its refinement from that. */
void ssk_refine_row(const kernel_table *kernels, const ssk_options *options, rotated_row row,
                    fixed_query *fixed, uint8_t *refinement);
/* Makes a query of a stored row. */
void ssk_decode_levels(const ssk_sketches *sketches, size_t row, fixed_query *query);

/* The estimated inner product of a row's residual with a query's, or with another stored row's. */
double ssk_refined_product(const kernel_table *kernels, const fixed_query *query,
                           const ssk_sketches *sketches, size_t row);
double ssk_stored_product(code_pair pair);
