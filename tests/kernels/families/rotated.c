#include "kernels/trial.h"

static void try_add_signed(trial *trial) {
    typed_values x = random_values(trial, trial->size);
    trial->kernels->rotated.add_signed(trial->stream, x, trial->size, new_sums(trial, trial->size));
}

/* The margins hold NaN, which must not leak in. Short runs are many, to use up a batch of keys. */
static void try_fold(trial *trial) {
    ring_keys keys = {trial->stream, ~trial->stream, trial->size, 1 + draw(trial) % 2};
    size_t runs = draw_size(trial, 0, keys.size < 200 ? 140 : 12), count = runs * keys.size;
    typed_values x = values_from(random_values(trial, count + 2 * FOLD_MARGIN), FOLD_MARGIN);
    size_t margin = FOLD_MARGIN * value_types[x.type].bytes;
    memset((char *)x.start - margin, 0xff, margin);
    memset((char *)values_from(x, count).start, 0xff, margin);
    float *slots = new_sums(trial, keys.rings * ring_slots(&keys));
    trial->kernels->rotated.fold(&keys, draw(trial) >> 20, runs, x, slots);
}

static void try_place(trial *trial) {
    size_t most = (size_t)1 << draw(trial) % 25;
    ring_keys keys = {trial->stream, ~trial->stream, draw_size(trial, 1, most), 1};
    keys.rings += draw(trial) % MOST_RINGS;
    const uint64_t *columns = random_columns(trial, trial->size);
    size_t places = (keys.rings - 1) * PLACED_AT_ONCE + trial->size;
    trial->kernels->rotated.place(&keys, columns, trial->size, new_output(trial, 4 * places, 4));
}

const check rotated_checks[] = {
    {"add_signed", try_add_signed, .most = 1100, .uses_floats = true},
    {"fold", try_fold, .least = 1, .most = 4200, .edges = {112}, .uses_floats = true},
    {"place", try_place, .most = PLACED_AT_ONCE},
    {0},
};
