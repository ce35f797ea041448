/* Sparse rows into buckets, in a time that follows their entries.
 *
 * Each chunk must be summed from zero before it joins the totals. Most buckets get one entry from a
 * chunk, so an entry joins its total at once. If another follows, that addition is made again. */
#include "sketch/buckets.h"

typedef struct {
    uint64_t chunk;  /* the last that reached it */
    float halves[2]; /* that chunk's sums */
    float before;    /* the total without them */
} bucket;

typedef struct {
    uint64_t chunks; /* so far, in all rows: so the buckets never need clearing */
    bucket buckets[];
} workspace;

size_t ssk_bucket_bytes(const ssk_sketcher *sketcher, size_t vectors) {
    (void)vectors;
    return sizeof(workspace) + sketcher->width * sizeof(bucket) +
           2 * (FOLD_MARGIN + 16) * sizeof(float);
}

static inline void add_entry(bucket *buckets, uint64_t chunk, placement place, float value,
                             float scale, float *restrict totals) {
    bucket *own = &buckets[place / 4];
    float *total = &totals[place / 4];
    value = negate_if(value, place);
    if (__builtin_expect(own->chunk != chunk, 1)) {
        uint64_t halves = (uint64_t)load_u32(&value) << (place & 2) * 16;
        own->chunk = chunk;
        memcpy(own->halves, &halves, sizeof halves);
        own->before = *total;
        *total += value * scale;
    } else {
        own->halves[place / 2 % 2] += value;
        *total = own->before + (own->halves[0] + own->halves[1]) * scale;
    }
}

/* A column's entries land on different outputs, so they can be taken in turn. This takes those that
 * the placer gives at once. */
ALWAYS_INLINE void scatter_entries(const projector *projector, placer *place, size_t entry,
                                   size_t at_once, float scale, row_view row, float *totals) {
    workspace *space = projector->scratch;
    divider by_chunk = divider_for(projector->sketcher->chunk_columns);
    uint64_t chunks = space->chunks, previous = UINT64_MAX;
    for (size_t first = 0; first < row.count; first += PLACED_AT_ONCE) {
        _Alignas(64) placement places[MOST_RINGS][PLACED_AT_ONCE];
        size_t count = min_size(PLACED_AT_ONCE, row.count - first);
        place(projector, row.indices + first, count, entry, places);
        for (size_t i = 0; i < count; i++) {
            uint64_t chunk = divide(row.indices[first + i], by_chunk);
            float value = value_at(row, first + i);
            chunks += chunk != previous;
            previous = chunk;
            for (size_t own = 0; own < at_once; own++)
                add_entry(space->buckets, chunks, places[own][i], value, scale, totals);
        }
    }
    space->chunks = chunks;
}

void ssk_scatter_row(const projector *projector, placer *place, size_t entries, float scale,
                     row_view row, float *totals) {
    if (projector->sketcher->rings == MOST_RINGS)
        scatter_entries(projector, place, 0, MOST_RINGS, scale, row, totals);
    else
        for (size_t entry = 0; entry < entries; entry++)
            scatter_entries(projector, place, entry, 1, scale, row, totals);
}

size_t ssk_mark_buckets(const projector *projector, placer *place, size_t entries, row_view row,
                        uint8_t *filled, size_t empty) {
    uint64_t columns[PLACED_AT_ONCE];
    placement places[1][PLACED_AT_ONCE];
    for (size_t next = 0; next < row.count && empty;) {
        size_t count = 0;
        for (; next < row.count && count < PLACED_AT_ONCE; next++) {
            columns[count] = index_at(row, next);
            count += value_at(row, next) != 0;
        }
        for (size_t entry = 0; entry < entries; entry++) {
            place(projector, columns, count, entry, places);
            for (size_t i = 0; i < count; i++) {
                empty -= !filled[places[0][i] / 4];
                filled[places[0][i] / 4] = 1;
            }
        }
    }
    return empty;
}
