/* The true value of each measure, from the rows themselves. */
#include <inttypes.h>

#include "sketch/exact.h"

typedef struct {
    double inner, squared_a, squared_b, squared_distance;
    uint64_t shared, either, own; /* non-zero positions; the last are those of the first row */
    double minima, maxima;
} pair_sums;

static pair_sums merge_rows(row_view a, row_view b) {
    pair_sums sums = {0};
    for (size_t i = 0, j = 0; i < a.count || j < b.count;) {
        bool take_a = j == b.count || (i < a.count && index_at(a, i) <= index_at(b, j));
        bool take_b = i == a.count || (j < b.count && index_at(b, j) <= index_at(a, i));
        double x = take_a ? value_at(a, i++) : 0, y = take_b ? value_at(b, j++) : 0;
        sums.inner += x * y;
        sums.squared_a += x * x;
        sums.squared_b += y * y;
        sums.squared_distance += (x - y) * (x - y);
        sums.shared += x != 0 && y != 0;
        sums.either += x != 0 || y != 0;
        sums.own += x != 0;
        sums.minima += x < y ? x : y;
        sums.maxima += x < y ? y : x;
    }
    return sums;
}

static pair_sums merge_sets(row_view a, row_view b) {
    size_t shared = 0;
    for (size_t i = 0, j = 0; i < a.count && j < b.count;) {
        uint64_t x = a.indices[i], y = b.indices[j];
        shared += x == y;
        i += x <= y;
        j += y <= x;
    }
    size_t either = a.count + b.count - shared;
    return (pair_sums){(double)shared, (double)a.count, (double)b.count, (double)(either - shared),
                       shared,         either,          a.count,         (double)shared,
                       (double)either};
}

static pair_sums sum_dense(const kernel_table *kernels, row_view a, row_view b,
                           ssk_measure measure) {
    if (measure == SSK_EUCLIDEAN)
        return (pair_sums){.squared_distance =
                               kernels->vectors.squared_distance(a.values, b.values, a.count)};
    pair_sums sums = {.inner = kernels->vectors.dot(a.values, b.values, a.count)};
    if (measure != SSK_INNER_PRODUCT) {
        sums.squared_a = kernels->vectors.dot(a.values, a.values, a.count);
        sums.squared_b = kernels->vectors.dot(b.values, b.values, a.count);
    }
    return sums;
}

double ssk_exact_pair(const kernel_table *kernels, row_view a, row_view b, uint64_t dim,
                      ssk_measure measure) {
    bool of_sets = is_jaccard(measure) || measure == SSK_AGREEMENT || measure == SSK_CONTAINMENT;
    pair_sums sums = !a.values && !b.values                 ? merge_sets(a, b)
                     : !a.indices && !b.indices && !of_sets ? sum_dense(kernels, a, b, measure)
                                                            : merge_rows(a, b);
    switch (measure) {
    case SSK_JACCARD:
        return sums.either ? (double)sums.shared / (double)sums.either : 1;
    case SSK_WEIGHTED_JACCARD:
        return sums.either ? sums.minima / sums.maxima : 1;
    case SSK_CONTAINMENT:
        return containment_of((double)sums.shared, (double)sums.own, (double)sums.either);
    case SSK_AGREEMENT:
        return (double)(dim - (sums.either - sums.shared)) / (double)dim;
    case SSK_EUCLIDEAN:
        return sqrt(sums.squared_distance);
    default:
        return geometry_of(measure, sums.inner, sums.squared_a, sums.squared_b);
    }
}

ssk_status ssk_check_exact(ssk_context *context, const ssk_rows *a, const ssk_rows *b,
                           ssk_measure measure) {
    if (!ssk_measure_name(measure))
        return FAIL(context, SSK_INVALID_ARGUMENT, "unknown measure %d", (int)measure);
    if (a->dim && b->dim && a->dim != b->dim)
        return FAIL(context, SSK_INCOMPATIBLE, "the rows have %" PRIu64 " and %" PRIu64 " columns",
                    a->dim, b->dim);
    if (measure == SSK_AGREEMENT && !a->dim && !b->dim)
        return FAIL(context, SSK_INVALID_ARGUMENT, "exact agreement needs rows with a dim");
    return SSK_OK;
}

bool ssk_compare_rows(comparer *comparer, size_t row_a, size_t row_b, double *value) {
    if (!ssk_read_row(&comparer->a, row_a, &comparer->faulty->a) ||
        !ssk_read_row(&comparer->b, row_b, &comparer->faulty->b))
        return false;
    *value = ssk_exact_pair(comparer->kernels, comparer->a.row, comparer->b.row, comparer->a.dim,
                            comparer->measure);
    return true;
}

void ssk_release_comparer(comparer *comparer) {
    ssk_release(&comparer->a.memory);
    ssk_release(&comparer->b.memory);
}

ssk_status ssk_explain_rows(ssk_context *context, const comparer *comparer) {
    TRY(ssk_explain_row(context, &comparer->a, comparer->faulty->a));
    return ssk_explain_row(context, &comparer->b, comparer->faulty->b);
}

ssk_status ssk_exact(ssk_context *context, const ssk_rows *a, size_t row_a, const ssk_rows *b,
                     size_t row_b, ssk_measure measure, double *value) {
    TRY(ssk_check_exact(context, a, b, measure));
    if (row_a >= a->count || row_b >= b->count)
        return FAIL(context, SSK_INVALID_ARGUMENT, "there is no row %zu",
                    row_a >= a->count ? row_a : row_b);
    faulty_rows faulty = NO_FAULTY_ROWS;
    comparer comparer = make_comparer(context, a, b, 0, measure, &faulty);
    ssk_compare_rows(&comparer, row_a, row_b, value);
    ssk_release_comparer(&comparer);
    return ssk_explain_rows(context, &comparer);
}
