#include "kernels/trial.h"

/* The size is the number of doublings. The factors are kept small, so that nothing overflows. */
static void try_transform(trial *trial) {
    size_t count = (size_t)MIN_TRANSFORM << trial->size;
    float *values = new_sums(trial, count);
    trial->mix = ORDINARY_FLOATS;
    trial->kernels->hadamard.transform(values, random_floats(trial, count), count, 0);
}

const check hadamard_checks[] = {
    {"transform", try_transform, .most = 11, .uses_floats = true},
    {0},
};
