#include "kernels/trial.h"

/* The size is in units of a plane. A count that overflows wraps round alike in every variant. */
static void try_add(trial *trial) {
    size_t words = PLANE_UNIT * trial->size, levels = draw_size(trial, LEAST_LEVELS, 12);
    const uint64_t *all = random_bytes(trial, 8 * PLANES_AT_ONCE * words, 8),
                   *planes[PLANES_AT_ONCE];
    for (size_t p = 0; p < PLANES_AT_ONCE; p++)
        planes[p] = all + draw(trial) % PLANES_AT_ONCE * words;
    trial->kernels->bit_planes.add(planes, planes, words, levels,
                                   new_output(trial, 8 * levels * words, 8));
}

/* With many levels, few counts reach the highest values. */
static void try_find(trial *trial) {
    size_t words = PLANE_UNIT * trial->size, levels = draw_size(trial, LEAST_LEVELS, 14);
    size_t least = ((size_t)1 << levels) - 1 - draw_size(trial, 0, 7),
           first = draw(trial) % trial->size * PLANE_UNIT;
    const uint64_t *counter = random_bytes(trial, 8 * levels * words, 8);
    record(trial, (double)trial->kernels->bit_planes.find(counter, words, levels, least, first,
                                                          new_output(trial, 8 * PLANE_UNIT, 8)));
}

const check bit_planes_checks[] = {
    {"add", try_add, .least = 1, .most = 40},
    {"find", try_find, .least = 1, .most = 40},
    {0},
};
