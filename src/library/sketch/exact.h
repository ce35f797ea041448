/* The true value of a measure, from the rows themselves. */
#pragma once

#include "core/row_reader.h"
#include "sketch/estimate.h"

/* Checks that two batches have the same columns, and that the measure is defined on them. */
ssk_status ssk_check_exact(ssk_context *context, const ssk_rows *a, const ssk_rows *b,
                           ssk_measure measure);
/* For ordered rows. Only agreement uses `dim`. */
double ssk_exact_pair(const kernel_table *kernels, row_view a, row_view b, uint64_t dim,
                      ssk_measure measure);

/* The first row of each batch that any thread could not read. */
typedef struct {
    atomic_size_t a, b;
} faulty_rows;

#define NO_FAULTY_ROWS \
    { SIZE_MAX, SIZE_MAX }

/* Compares rows as the caller gave them, and reads no others. Each thread has a copy. */
typedef struct {
    const kernel_table *kernels;
    row_reader a, b;
    ssk_measure measure;
    faulty_rows *faulty;
} comparer;

/* The rows must lie within `dim`, unless that is 0. Agreement counts the columns, so it always
 * needs that. */
static inline comparer make_comparer(const ssk_context *context, const ssk_rows *a,
                                     const ssk_rows *b, uint64_t dim, ssk_measure measure,
                                     faulty_rows *faulty) {
    if (!dim && measure == SSK_AGREEMENT)
        dim = max_size(a->dim, b->dim);
    bool weights = measure == SSK_WEIGHTED_JACCARD;
    return (comparer){context->kernels,
                      {context->kernels, a, dim, .of_weights = weights},
                      {context->kernels, b, dim, .of_weights = weights},
                      measure,
                      faulty};
}

/* False if either row is faulty; ssk_explain_rows then says why. */
bool ssk_compare_rows(comparer *comparer, size_t row_a, size_t row_b, double *value);
void ssk_release_comparer(comparer *comparer);
ssk_status ssk_explain_rows(ssk_context *context, const comparer *comparer);
