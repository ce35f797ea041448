/* The rotated count-sketch. A ring is an array of sums whose ends are thought of as joined. Each
 * run of `size` columns gets random signs, and is added to each of 1 or 2 rings at a random
 * rotation. A ring is stored in twice `size` slots, so that no run wraps around. */
#pragma once

#include "common/generator.h"
#include "common/placement.h"
#include "common/values.h"

enum { MOST_RINGS = 2 };
enum { FOLD_MARGIN = 32 }; /* values that a fold may touch beyond its input and its slots */

typedef struct {
    uint64_t signs, rotations; /* streams */
    size_t size, rings;
} ring_keys;

static inline size_t ring_slots(const ring_keys *keys) {
    return round_up(2 * keys->size + FOLD_MARGIN, 16);
}

static inline uint64_t signs_of_run(const ring_keys *keys, uint64_t run) {
    return stream_skip(keys->signs, run * divide_up(keys->size, 64));
}

static inline size_t rotation_from(const ring_keys *keys, uint64_t key, size_t ring) {
    return reduce_word((uint32_t)(key >> (ring ? 0 : 32)), (uint32_t)keys->size);
}

static inline size_t rotation_of_run(const ring_keys *keys, uint64_t run, size_t ring) {
    return rotation_from(keys, stream_key(keys->rotations, run), ring);
}

typedef struct {
    /* Adds x[i] to sums[i], negated where bit i of the stream `signs` is set. */
    void (*add_signed)(uint64_t signs, typed_values x, size_t count, float *sums);
    /* Does `add_signed` for each of some whole runs, at its rotation on each ring. The slots must
     * hold no -0. */
    void (*fold)(const ring_keys *keys, uint64_t first_run, size_t runs, typed_values x,
                 float *slots);
    /* Finds where the columns of a sparse row land on each ring. */
    void (*place)(const ring_keys *keys, const uint64_t *columns, size_t count,
                  placement places[][PLACED_AT_ONCE]);
} rotated_kernels;
