#include "kernels/trial.h"

static void try_scatter(trial *trial) {
    size_t buckets = draw_size(trial, 1, (size_t)1 << draw(trial) % 16);
    row_keys lanes = random_keys(trial, HASH_COLUMNS);
    const float *x = random_floats(trial, trial->size);
    trial->kernels->countsketch.scatter(lanes, column_key_at(trial->stream, 0), x, trial->size,
                                        (uint32_t)buckets, new_sums(trial, buckets));
}

static void try_place(trial *trial) {
    segment_keys keys = {.lanes = random_keys(trial, HASH_COLUMNS), .stream = trial->stream};
    keys.segments = draw_size(trial, 1, 9);
    keys.first = (uint32_t)draw_size(trial, 0, 1 << 24);
    keys.buckets = (uint32_t)draw_size(trial, 1, (size_t)1 << draw(trial) % 25);
    const uint64_t *columns = random_columns(trial, trial->size);
    trial->kernels->countsketch.place(&keys, columns, trial->size,
                                      new_output(trial, 4 * trial->size, 4));
}

const check countsketch_checks[] = {
    {"scatter", try_scatter, .most = HASH_COLUMNS, .uses_floats = true},
    {"place", try_place, .most = PLACED_AT_ONCE},
    {0},
};
