#include "kernels/trial.h"

/* A value that is not finite must be noticed in every place, and so in every lane and tail. */
static void try_pack(trial *trial) {
    const float odd_ones[] = {__builtin_nanf(""), -__builtin_nanf(""), __builtin_inff(),
                              -__builtin_inff(), 0x1.fffffep127f};
    size_t count = trial->size;
    float *values = random_floats(trial, count);
    uint8_t *bits = new_output(trial, divide_up(count, 8), 1);
    for (size_t i = 0; i < count; i++) {
        float kept = values[i];
        values[i] = odd_ones[draw(trial) % COUNT_OF(odd_ones)];
        record(trial, trial->kernels->signs.pack(values, count, bits));
        record(trial, bit_at(bits, i));
        values[i] = kept;
    }
    record(trial, trial->kernels->signs.pack(values, count, bits));
}

const check signs_checks[] = {
    {"pack", try_pack, .most = 300, .uses_floats = true},
    {0},
};
