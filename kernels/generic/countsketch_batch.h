/* A count-sketch with the rows across the lanes. All rows send a column to the same bucket with the
 * same sign, so one multiply-add serves LANES of them, and each row keeps its order of additions.
 * The file that includes this supplies its ISA's values.h, and `load_columns`, which transposes
 * COLUMNS_AT_ONCE floats of each of LANES rows. */
#pragma once

#include "generic/countsketch.h"

/* A line holds one bucket's sums, of all the rows of a group. It has one or more vectors, its
 * parts. */
enum { MOST_PARTS = BATCH_PADDING / LANES };

ALWAYS_INLINE void add_to_line(float *lines, size_t parts, landing_place landing,
                               floats columns[][COLUMNS_AT_ONCE], size_t column) {
    float *line = (void *)((char *)lines + landing.place * (parts * sizeof(floats) / LANDING_UNIT));
    UNROLLED for (size_t p = 0; p < parts; p++, line += LANES)
        store_floats(line, multiply_add(columns[p][column], landing.sign, load_floats(line)));
}

ALWAYS_INLINE void add_columns(const placed_columns *placed, size_t nonzeros, size_t parts,
                               const float *const *rows, size_t first, float *lines) {
    floats columns[MOST_PARTS][COLUMNS_AT_ONCE];
    UNROLLED for (size_t p = 0; p < parts; p++) load_columns(rows + p * LANES, first, columns[p]);
    const landing_place *places = placed->places + first;
    for (size_t entry = 0; entry < nonzeros; entry++, places += placed->columns) {
        UNROLLED for (size_t i = 0; i < COLUMNS_AT_ONCE; i++)
            add_to_line(lines, parts, places[i], columns, i);
    }
}

/* `rows` hold the floats of `source`. */
ALWAYS_INLINE void add_stretch(placed_columns placed, size_t nonzeros, size_t parts,
                               const float *const *rows, size_t end, dense_rows source,
                               float *lines) {
    enum { CACHE_LINE_FLOATS = 16, AHEAD_BYTES = 512 };
    size_t first = 0;
    for (; first + CACHE_LINE_FLOATS <= end; first += CACHE_LINE_FLOATS) {
        uintptr_t ahead = (uintptr_t)skip_to(source, 0, first).values + AHEAD_BYTES;
        UNROLLED for (size_t i = 0; i < parts * LANES; i++)
            prefetch_address(ahead + i * (size_t)source.stride);
        UNROLLED for (size_t i = 0; i < CACHE_LINE_FLOATS; i += COLUMNS_AT_ONCE)
            add_columns(&placed, nonzeros, parts, rows, first + i, lines);
    }
    for (; first + COLUMNS_AT_ONCE <= end; first += COLUMNS_AT_ONCE)
        add_columns(&placed, nonzeros, parts, rows, first, lines);
    for (; first < end; first++) {
        floats column[MOST_PARTS][COLUMNS_AT_ONCE];
        UNROLLED for (size_t p = 0; p < parts; p++) {
            floats gathered = {0};
            UNROLLED for (size_t i = 0; i < LANES; i++) gathered[i] = rows[p * LANES + i][first];
            column[p][0] = gathered;
        }
        for (size_t entry = 0; entry < nonzeros; entry++)
            add_to_line(lines, parts, placed.places[entry * placed.columns + first], column, 0);
    }
}

/* Eight sums at a time cover the latency of the multiply-adds. A float's square is exact as a
 * double, so they round as the additions alone do. */
static inline void measure_stretch(const float *const rows[LANES], size_t end,
                                   double lanes[LANES][NORM_LANES]) {
    enum { WIDTH = LANES / 2, PARTS = NORM_LANES / WIDTH, ROWS = 8 / PARTS };
    size_t whole = end / NORM_LANES * NORM_LANES;
    for (size_t row = 0; row < LANES; row += ROWS) {
        doubles held[8], *kept = (doubles *)lanes[row];
        UNROLLED for (size_t i = 0; i < 8; i++) held[i] = kept[i];
        for (size_t column = 0; column < whole; column += NORM_LANES) {
            UNROLLED for (size_t i = 0; i < 8; i++) held[i] =
                add_square(rows[row + i / PARTS] + column + i % PARTS * WIDTH, held[i]);
        }
        UNROLLED for (size_t i = 0; i < 8; i++) kept[i] = held[i];
    }
    for (size_t column = whole; column < end; column++)
        for (size_t row = 0; row < LANES; row++)
            lanes[row][column - whole] += (double)rows[row][column] * rows[row][column];
}

ALWAYS_INLINE void add_parts(const placed_columns *placed, size_t parts, const float *const *rows,
                             size_t count, dense_rows source, float *lines) {
    if (placed->nonzeros == 1)
        add_stretch(*placed, 1, 1, rows, count, source, lines);
    else if (parts == MOST_PARTS)
        add_stretch(*placed, placed->nonzeros, MOST_PARTS, rows, count, source, lines);
    else
        add_stretch(*placed, placed->nonzeros, 1, rows, count, source, lines);
}

/* A short stretch stays in the L1 cache while it is widened, added and measured. Lanes without a
 * row of their own repeat the last one. */
static inline void add_span(const placed_columns *placed, size_t parts, dense_rows x,
                            size_t vectors, size_t first, float *lines, double *norms) {
    enum { STRETCH = 128 };
    _Alignas(64) double lanes[BATCH_PADDING][NORM_LANES];
    _Alignas(64) float spare[BATCH_PADDING][STRETCH];
    size_t last = min_size(first + NORM_SPAN, placed->columns);
    size_t step = norms || x.widen ? STRETCH : NORM_SPAN;
    if (norms)
        memset(lanes, 0, parts * LANES * sizeof *lanes);
    for (; first < last; first += step) {
        size_t count = min_size(step, last - first);
        const float *rows[BATCH_PADDING];
        for (size_t i = 0; i < parts * LANES; i++)
            rows[i] = i < vectors ? read_floats(x, i, first, count, spare[i]) : rows[i - 1];
        placed_columns stretch = *placed;
        stretch.places += first;
        add_parts(&stretch, parts, rows, count, skip_to(x, 0, first), lines);
        for (size_t row = 0; norms && row < parts * LANES; row += LANES)
            measure_stretch(rows + row, count, lanes + row);
    }
    for (size_t row = 0; norms && row < vectors; row++)
        norms[row] = sum_lanes(lanes[row]);
}

static inline void write_rows(const float *lines, size_t line_rows, size_t size, float *sums,
                              size_t stride) {
    for (size_t bucket = 0; bucket < size; bucket += LANES) {
        const float *buckets[LANES];
        UNROLLED for (size_t i = 0; i < LANES; i++) buckets[i] = lines + (bucket + i) * line_rows;
        for (size_t first = 0; first < line_rows; first += COLUMNS_AT_ONCE) {
            floats rows[COLUMNS_AT_ONCE];
            load_columns(buckets, first, rows);
            UNROLLED for (size_t i = 0; i < COLUMNS_AT_ONCE; i++)
                store_floats(sums + (first + i) * stride + bucket, rows[i]);
        }
    }
}

/* With several non-zeros the additions are most of the work, and wide lines are quicker. */
static void scatter_batch(const placed_columns *placed, const dense_rows *x, size_t vectors,
                          float *restrict lines, float *sums, size_t stride, double *norms) {
    for (size_t first = 0, parts; first < vectors; first += parts * LANES) {
        parts = placed->nonzeros > 1 && vectors - first > BATCH_PADDING - LANES ? MOST_PARTS : 1;
        memset(lines, 0, round_up(placed->size, LANES) * parts * sizeof(floats));
        for (size_t span = 0; span * NORM_SPAN < placed->columns; span++)
            add_span(placed, parts, skip_to(*x, first, 0), min_size(parts * LANES, vectors - first),
                     span * NORM_SPAN, lines, norms ? norms + span * vectors + first : NULL);
        write_rows(lines, parts * LANES, placed->size, sums + first * stride, stride);
    }
}
