#include "harness/statistics.h"

#include <math.h>
#include <stdlib.h>

#include "core/sort.h"
#include "program/program.h"

static int compare_doubles(const void *a, const void *b) {
    return COMPARE(*(const double *)a, *(const double *)b);
}

static double quantile(const double *sorted, size_t count, double share) {
    double position = share * (double)(count - 1);
    size_t below = (size_t)position, above = min_size(below + 1, count - 1);
    return sorted[below] + (position - (double)below) * (sorted[above] - sorted[below]);
}

static void add_moments(const double *values, size_t count, summary *result) {
    double n = (double)count, squares = 0, spread_of_squares = 0;
    for (size_t i = 0; i < count; i++) {
        result->mean += values[i] / n;
        squares += values[i] * values[i] / n;
    }
    for (size_t i = 0; count > 1 && i < count; i++) {
        result->variance += pow(values[i] - result->mean, 2) / (n - 1);
        spread_of_squares += pow(values[i] * values[i] - squares, 2) / (n - 1);
    }
    result->standard_error = sqrt(result->variance / n);
    result->rms = sqrt(squares);
    result->rms_error = squares > 0 ? sqrt(spread_of_squares / n) / (2 * result->rms) : 0;
}

summary summarise(const double *values, size_t count) {
    summary result = {0};
    if (count == 0)
        return result;
    add_moments(values, count, &result);
    pool pool = {0};
    double *sorted = memcpy(take(&pool, count, sizeof *sorted), values, count * sizeof *values);
    qsort(sorted, count, sizeof *sorted, compare_doubles);
    result.least = sorted[0];
    result.lower_quartile = quantile(sorted, count, 0.25);
    result.median = quantile(sorted, count, 0.5);
    result.upper_quartile = quantile(sorted, count, 0.75);
    result.most = sorted[count - 1];
    for (size_t i = 0; i < count; i++)
        sorted[i] = fabs(sorted[i] - result.median);
    qsort(sorted, count, sizeof *sorted, compare_doubles);
    result.mad = quantile(sorted, count, 0.5);
    ssk_release(&pool);
    return result;
}
