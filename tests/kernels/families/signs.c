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

static void try_pack_flags(trial *trial) {
    uint8_t *flags = random_bytes(trial, trial->size, 1);
    for (size_t i = 0; i < trial->size; i++)
        flags[i] = (uint8_t)((1u << flags[i] % 16) & 0xff);
    trial->kernels->signs.pack_flags(flags, trial->size,
                                     new_output(trial, 8 * divide_up(trial->size, 64), 8));
}

const check signs_checks[] = {
    {"pack", try_pack, .most = 300, .uses_floats = true},
    {"pack_flags", try_pack_flags, .most = 300},
    {0},
};
