#include "kernels/trial.h"

/* Random bits give NaN, infinities and subnormals too. */
static void try_widen(trial *trial) {
    for (ssk_type type = 0; (size_t)type < TYPE_COUNT; type++) {
        size_t bytes = value_types[type].bytes;
        typed_values x = {random_bytes(trial, trial->size * bytes, bytes), type};
        trial->kernels->widening.widen(x, trial->size, new_output(trial, 4 * trial->size, 4));
    }
}

static void try_add_squares(trial *trial) {
    double lanes[NORM_LANES] = {1, 2, 3};
    trial->kernels->widening.add_squares(random_values(trial, trial->size), trial->size, lanes);
    for (size_t lane = 0; lane < NORM_LANES; lane++)
        record(trial, lanes[lane]);
}

const check widening_checks[] = {
    {"widen", try_widen, .most = 1100},
    {"add_squares", try_add_squares, .most = NORM_SPAN, .uses_floats = true},
    {0},
};
