#include "kernels/trial.h"

/* Random bits give NaN, infinities and subnormals too. */
static void try_widening(trial *trial) {
    for (ssk_type type = 0; (size_t)type < TYPE_COUNT; type++) {
        size_t bytes = value_types[type].bytes;
        trial->kernels->widening.from[type](random_bytes(trial, trial->size * bytes, bytes),
                                            trial->size, new_output(trial, 4 * trial->size, 4));
    }
}

const check widening_checks[] = {
    {"from", try_widening, .most = 1100},
    {0},
};
