/* The count-sketch. A hash sends each column to one bucket, with a random sign. */
#pragma once

#include "common/generator.h"
#include "common/placement.h"
#include "common/values.h"
#include "families/vectors.h"

enum {
    HASH_COLUMNS = 256, /* columns that share a column key; each has its own row key */
    BATCH_PADDING = 16, /* the sums of a batch are padded to this many vectors and buckets */
};

/* With several non-zeros in a column, the outputs are cut into as many segments, and a column lands
 * once in each. These are one segment's keys. They are every `segments`-th key of the stream. */
typedef struct {
    row_keys lanes;
    uint64_t stream, segments;
    uint32_t first, buckets;
} segment_keys;

/* This says where a column lands, in the form that a batch uses without further work. */
typedef struct {
    uint32_t place; /* LANDING_UNIT times the bucket */
    float sign;     /* a product with ±1 is exact, so it rounds as the addition alone does */
} landing_place;

enum { LANDING_UNIT = 8 };

/* This says where some consecutive columns land among `size` buckets. */
typedef struct {
    const landing_place *places; /* [nonzero][column] */
    size_t nonzeros, columns, size;
} placed_columns;

/* Each chunk of a sparse row is summed from zero, and then joins the totals. The entries that a
 * chunk sends to one bucket find each other through a table, which needs no clearing. */
typedef struct {
    uint8_t *table;         /* [chunk][bucket] */
    size_t chunks, buckets; /* `chunks` is a power of two */
    float scale;
    float *totals;
} bucket_totals;

typedef struct {
    /* Adds up to HASH_COLUMNS inputs, each with a random sign, to a random one of `buckets`. */
    void (*scatter)(row_keys lanes, column_key key, typed_values x, size_t count, uint32_t buckets,
                    float *sums);
    /* Finds where the columns of a sparse row land. */
    void (*place)(const segment_keys *keys, const uint64_t *columns, size_t count,
                  placement *places);
    /* Gives each of 1 to PLACED_AT_ONCE ascending columns the number of its chunk, counting from 0
     * and only the chunks that occur. */
    void (*number_chunks)(const uint64_t *columns, size_t count, const divider *by_chunk,
                          uint8_t numbers[PLACED_AT_ONCE]);
    /* Adds whole chunks, of 1 to PLACED_AT_ONCE entries together. A bucket gains the sum of its two
     * halves' sums in each chunk, times the scale. No total may be -0. */
    void (*add_chunks)(const bucket_totals *to, const placement *places, const float *values,
                       const uint8_t *numbers, size_t count);
    /* Finds where `scatter` would add its inputs, if its buckets started at `first`. */
    void (*place_run)(row_keys lanes, column_key key, size_t count, uint32_t first,
                      uint32_t buckets, landing_place *places);
    /* Writes the sketches of some rows, each summed from zero in column order.
     * `lines` is scratch of BATCH_PADDING floats for each padded bucket, aligned to a cache line.
     * Unless `norms` is NULL, it gets the `dot` of each NORM_SPAN columns with themselves, as
     * [span][row]. */
    void (*scatter_batch)(const placed_columns *placed, const dense_rows *x, size_t vectors,
                          float *lines, float *sums, size_t stride, double *norms);
} countsketch_kernels;
