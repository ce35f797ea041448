#pragma once

#include <stddef.h>

typedef struct {
    double mean, variance, standard_error;
    double rms, rms_error; /* about zero, and its standard error */
    double least, lower_quartile, median, upper_quartile, most;
    double mad; /* the median absolute deviation */
} summary;

summary summarise(const double *values, size_t count);
