#include "harness/statistics.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/sort.h"

enum { MIN_RANKED = 6, MAX_STRETCHES = 12 };

static int compare_doubles(const void *a, const void *b) {
    return COMPARE(*(const double *)a, *(const double *)b);
}

void sort_doubles(double *values, size_t count) {
    qsort(values, count, sizeof *values, compare_doubles);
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
    double *sorted = ssk_take(&pool, count, sizeof *sorted);
    if (!sorted)
        abort();
    memcpy(sorted, values, count * sizeof *values);
    sort_doubles(sorted, count);
    result.least = sorted[0];
    result.lower_quartile = quantile(sorted, count, 0.25);
    result.median = quantile(sorted, count, 0.5);
    result.upper_quartile = quantile(sorted, count, 0.75);
    result.last_percentile = quantile(sorted, count, 0.99);
    result.most = sorted[count - 1];
    for (size_t i = 0; i < count; i++)
        sorted[i] = fabs(sorted[i] - result.median);
    sort_doubles(sorted, count);
    result.mad = quantile(sorted, count, 0.5);
    ssk_release(&pool);
    return result;
}

/* The most values at each end of a sorted list that a 95% interval of their median can leave out.
 * The number below the true median is binomial. */
static size_t ranks_left_out(size_t count) {
    double chance = pow(0.5, (double)count), tail = chance;
    for (size_t below = 1;; below++) {
        chance *= (double)(count + 1 - below) / (double)below;
        if ((tail += chance) > 0.025)
            return below - 1;
    }
}

/* Times that are taken close together err together, so the run is cut into stretches. Their
 * medians' order gives the interval, which outliers then cannot move. Too few for that get
 * Student's. */
interval median_interval(const double *seconds, size_t count) {
    static const double student[MIN_RANKED] = {NAN, NAN, 12.71, 4.30, 3.18, 2.78};
    if (count == 0)
        return (interval){NAN, NAN, NAN};
    size_t stretches = min_size(count, MAX_STRETCHES), left_out = ranks_left_out(stretches);
    double offsets[MAX_STRETCHES], median = summarise(seconds, count).median;
    for (size_t i = 0; i < stretches; i++) {
        size_t first = i * count / stretches, end = (i + 1) * count / stretches;
        offsets[i] = log(summarise(seconds + first, end - first).median / median);
    }
    sort_doubles(offsets, stretches);
    double down = fmin(offsets[left_out], 0);
    double up = fmax(offsets[stretches - 1 - left_out], 0);
    if (stretches < MIN_RANKED)
        down = up = student[stretches] * summarise(offsets, stretches).standard_error;
    return (interval){median, median / exp(fabs(down)), median * exp(up)};
}

interval widened(interval figure, double error) {
    return (interval){figure.value,
                      figure.value / exp(hypot(log(figure.value / figure.low), error)),
                      figure.value * exp(hypot(log(figure.high / figure.value), error))};
}

interval ratio_of(interval numerator, interval denominator) {
    double ratio = numerator.value / denominator.value;
    double down =
        hypot(log(numerator.value / numerator.low), log(denominator.high / denominator.value));
    double up =
        hypot(log(numerator.high / numerator.value), log(denominator.value / denominator.low));
    return (interval){ratio, ratio / exp(down), ratio * exp(up)};
}

double half_width(interval figure) {
    return fmax(log(figure.value / figure.low), log(figure.high / figure.value));
}

double ratio_doubt(interval ratio) {
    return expm1(half_width(ratio)) / 0.2;
}
