/* The count-sketch. A hash sends each column to one bucket, with a random sign. */
#pragma once

#include "common/generator.h"
#include "common/placement.h"

enum { HASH_COLUMNS = 256 }; /* columns that share a column key; each has its own row key */

/* One segment of a count-sketch's outputs. Its keys are every `segments`-th of the stream. */
typedef struct {
    row_keys lanes;
    uint64_t stream, segments;
    uint32_t first, buckets;
} segment_keys;

typedef struct {
    /* Adds up to HASH_COLUMNS inputs, each with a random sign, to a random one of `buckets`. */
    void (*scatter)(row_keys lanes, column_key key, const float *x, size_t count, uint32_t buckets,
                    float *sums);
    /* Finds where the columns of a sparse row land. */
    void (*place)(const segment_keys *keys, const uint64_t *columns, size_t count,
                  placement *places);
} countsketch_kernels;
