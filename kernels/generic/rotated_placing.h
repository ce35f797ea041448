/* Where one column lands in a rotated count-sketch. */
#pragma once

#include "variant.h"

/* Into their runs, their offsets there, and the keys that hold their signs. */
static inline void split_columns(size_t size, const uint64_t *columns, size_t count,
                                 uint64_t *restrict runs, uint64_t *restrict offsets,
                                 uint64_t *restrict words) {
    divider by_size = divider_for(size);
    for (size_t i = 0; i < count; i++) {
        runs[i] = divide(columns[i], by_size);
        offsets[i] = columns[i] - runs[i] * size;
        words[i] = runs[i] * divide_up(size, 64) + offsets[i] / 64;
    }
}

static inline placement place_on_ring(const ring_keys *keys, size_t ring, uint64_t run,
                                      uint64_t offset, uint64_t word) {
    uint32_t size = (uint32_t)keys->size,
             negative = stream_key(keys->signs, word) >> offset % 64 & 1;
    uint32_t slot = (uint32_t)(rotation_of_run(keys, run, ring) + offset);
    return 4 * ((uint32_t)ring * size + slot) + (slot >= size ? 2 - 4 * size : 0) + negative;
}

/* Within one loop, the rings share their hashes. */
static inline void place_on_rings(const ring_keys *keys, const uint64_t *runs,
                                  const uint64_t *offsets, const uint64_t *words, range part,
                                  placement (*restrict places)[PLACED_AT_ONCE]) {
    size_t end = part.first + part.count;
    if (keys->rings == 1)
        for (size_t i = part.first; i < end; i++)
            places[0][i] = place_on_ring(keys, 0, runs[i], offsets[i], words[i]);
    else
        for (size_t i = part.first; i < end; i++) {
            placement first = place_on_ring(keys, 0, runs[i], offsets[i], words[i]);
            places[1][i] = place_on_ring(keys, 1, runs[i], offsets[i], words[i]);
            places[0][i] = first;
        }
}
