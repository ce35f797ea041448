/* The layouts of a prepared collection. Each is the same on every ISA, and lies beside the codes.
 */
#pragma once

#include "sketch/method.h"

/* Plane by plane, a segment has one bit of each of its rows. Its planes are long enough to be read
 * at the full rate, and its counter stays in the cache. */
enum { SEGMENT_ROWS = 16384 };

struct layout {
    pool memory;
    packed_rows packed;       /* of rabitq */
    const uint64_t *planes;   /* of sparse bits */
    const double *least_ones; /* of each segment's rows */
};

/* From the group that holds this row on. */
static inline packed_rows packed_group(const ssk_sketches *sketches, size_t row) {
    packed_rows rows = sketches->layout->packed;
    rows.start += row / TABLE_ROWS * packed_group_bytes(rows);
    return rows;
}

/* The words of each plane in the segment that starts at a row. */
static inline size_t plane_words(const ssk_sketches *sketches, size_t first) {
    return round_up(divide_up(min_size(sketches->count - first, SEGMENT_ROWS), 64), PLANE_UNIT);
}

static inline const uint64_t *segment_at(const ssk_sketches *sketches, size_t first) {
    return sketches->layout->planes + first / 64 * 8 * sketches->code_bytes;
}
