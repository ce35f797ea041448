#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double mean, variance, standard_error;
    double rms, rms_error; /* about zero, and its standard error */
    double least, lower_quartile, median, upper_quartile, last_percentile, most;
    double mad; /* the median absolute deviation */
} summary;

summary summarise(const double *values, size_t count);
void sort_doubles(double *values, size_t count);

/* A positive figure with its 95% interval. The ends are NaN where there is none. */
typedef struct {
    double value, low, high;
} interval;

/* For times in the order that they were taken. One time gives no interval. */
interval median_interval(const double *seconds, size_t count);
/* With one more independent error, as a logarithm. */
interval widened(interval figure, double error);
interval ratio_of(interval numerator, interval denominator);

static inline interval scaled_by(interval figure, double factor) {
    return (interval){figure.value * factor, figure.low * factor, figure.high * factor};
}

/* The longer side of the interval, as a logarithm: 0.03 is about 3%. */
double half_width(interval figure);
/* Above 1, the ratio is wider than ±20%, and so unsettled. NaN if it has no interval. */
double ratio_doubt(interval ratio);
