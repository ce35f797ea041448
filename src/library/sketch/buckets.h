/* What the projections share that send each column to a few buckets: the count-sketch, its rotated
 * form, and the fold of `hadamard`. */
#pragma once

#include "sketch/projection.h"

/* Finds entry number `entry` of some ascending columns. Rings share their hashes, so one call fills
 * a row of `places` for each of them. */
typedef void placer(const projector *projector, const uint64_t *columns, size_t count, size_t entry,
                    placement places[][PLACED_AT_ONCE]);

/* Scratch for a dense chunk or for a sparse row. */
size_t ssk_bucket_bytes(const ssk_sketcher *sketcher, size_t vectors);
size_t ssk_bucket_table_bytes(const ssk_sketcher *sketcher);

/* Adds a sparse row to the totals as its dense chunks would be: each chunk's own sums, times
 * `scale`. A column has `entries` entries, or one on each ring. */
void ssk_scatter_row(const projector *projector, placer *place, size_t entries, float scale,
                     row_view row, float *totals);
/* For sketchers with at most one ring. */
size_t ssk_mark_buckets(const projector *projector, placer *place, size_t entries, row_view row,
                        uint8_t *filled, size_t empty);

/* The sketcher's width is shared equally among its rings. */
static inline ring_keys rings_of(const ssk_sketcher *sketcher) {
    return (ring_keys){sketcher->signs, sketcher->rotations, sketcher->width / sketcher->rings,
                       sketcher->rings};
}

placer ssk_place_on_rings;
/* Adds the chunk's columns from `skipped` on, which starts a run, times `scale`. */
void ssk_fold_chunk(const projector *projector, const dense_chunk *chunk, size_t skipped,
                    float scale, float *sums);
size_t ssk_fold_pause_columns(const ssk_sketcher *sketcher);
