/* Spike trains from Phy or Kilosort output, a table of unit and time, or a binary matrix. */
#pragma once

#include "program/input.h"

typedef struct {
    ssk_rows rows;      /* for each unit, the set of its bins; bin 0 starts at time 0 */
    const char **names; /* of the units, in ascending order */
    pool memory;
} spike_trains;

/* One path is a Phy folder, a table of two columns or, with `matrix` or other widths, a row for
 * each unit. Two paths are the times and the units. `bin` is in the unit of the times. */
spike_trains read_spikes(char *const *paths, size_t path_count, read_options options, double bin,
                         bool matrix);
