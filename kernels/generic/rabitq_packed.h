/* The scan and the screen of packed rows, in one pass. It follows rabitq.h and rabitq_screen.h. It
 * also needs `from_packed`, which puts a tally's places in the order that `write_sums` takes;
 * `keep_tally`, which stops the compiler from putting its additions off; `lesser`; and
 * `roots_of_sizes`, the square roots of absolute values. */
#pragma once

/* Left alone, the compiler keeps an address for each line of a group, and runs out of registers. */
typedef struct {
    const uint8_t *at[PACKED_STREAMS];
} stream_places;

ALWAYS_INLINE void advance_streams(stream_places *streams, size_t lines) {
    UNROLLED for (size_t s = 0; s < PACKED_STREAMS; s++) streams->at[s] =
        next_code(streams->at[s], 64 * lines);
}

/* It leaves the streams at the group's factors. */
ALWAYS_INLINE void sum_packed(stream_places *streams, size_t lines, const uint8_t *tables,
                              uint32_t *sums) {
    enum { RUN_LINES = TABLE_RUN_BYTES / PACKED_STREAMS };
    for (size_t run = 0; run < lines; run += RUN_LINES) {
        tally tallies[PARTS] = {0};
        for (const uint8_t *end =
                 tables + min_size(RUN_LINES, lines - run) * PACKED_STREAMS * BYTE_TABLES;
             tables < end; advance_streams(streams, 1)) {
            UNROLLED for (size_t s = 0; s < PACKED_STREAMS; s += 2, tables += 2 * BYTE_TABLES) {
                prefetch_in_stream(streams->at[s]);
                prefetch_in_stream(streams->at[s + 1]);
                UNROLLED for (size_t p = 0; p < PARTS; p++) {
                    byte_vector entries[4];
                    UNROLLED for (size_t i = 0; i < 4; i++) entries[i] = look_up(
                        tables + 16 * i,
                        nibbles_of(load_bytes(streams->at[s + i / 2] + p * VECTOR_CODES), i % 2));
                    add_entries(&tallies[p], entries);
                    keep_tally(&tallies[p]);
                }
            }
        }
        UNROLLED for (size_t p = 0; p < PARTS; p++)
            write_sums(from_packed(tallies[p]), run > 0, sums + p * VECTOR_CODES);
    }
}

typedef struct {
    floats keys, bounds, norms;
} screened_rows;

/* The bound is scaled in place of each key, which spares a division. */
ALWAYS_INLINE screened_rows screen_rows(const stream_places *streams, size_t row,
                                        const uint32_t *sums, packed_query query, bool is_distance,
                                        bool has_errors, float bound) {
    const float *factors =
        (const float *)(const void *)streams->at[row / LINE_FLOATS] + row % LINE_FLOATS;
    term_vectors terms = {load_floats(factors),
                          load_floats(factors + LINE_FLOATS),
                          load_floats(factors + 2 * LINE_FLOATS),
                          {0}};
    floats square = terms.length * terms.length;
    screened_rows own = {.bounds = bound - (floats){0}, .norms = 1 - (floats){0}};
    if (has_errors)
        terms.error = roots_of_sizes(fused(query.bits * terms.slope, terms.slope, -square));
    if (!is_distance && query.normalises)
        own.bounds *= own.norms =
            roots_of_sizes(fused(terms.along, terms.along, square) + 0x1p-126f);
    own.keys = keys_of(terms, sums + row, query.terms, is_distance, has_errors);
    return own;
}

/* Few groups have a survivor, so those are screened twice. */
ALWAYS_INLINE survivor *screen_group(const stream_places *streams, const uint32_t *sums,
                                     packed_query query, bool is_distance, bool has_errors,
                                     float bound, size_t first, size_t count, survivor *survivors) {
    floats least = __builtin_inff() - (floats){0};
    UNROLLED for (size_t row = 0; row < TABLE_ROWS; row += LANES) {
        screened_rows own = screen_rows(streams, row, sums, query, is_distance, has_errors, bound);
        if (!is_distance)
            own.keys -= own.bounds;
        least = lesser(least, own.keys);
    }
    if (__builtin_expect(!lanes_within(least, (is_distance ? bound : 0) - (floats){0}), 1))
        return survivors;
    _Alignas(64) float keys[TABLE_ROWS];
    uint64_t within = 0;
    __asm__ volatile("" : : : "memory");
    UNROLLED for (size_t row = 0; row < TABLE_ROWS; row += LANES) {
        screened_rows own = screen_rows(streams, row, sums, query, is_distance, has_errors, bound);
        within |= (uint64_t)lanes_within(own.keys, own.bounds) << row;
        if (!is_distance && query.normalises)
            own.keys /= own.norms;
        store_floats(keys + row, own.keys);
    }
    return list_survivors(within, keys, first, count, survivors);
}

ALWAYS_INLINE size_t screen_groups(packed_rows rows, size_t count, packed_query query,
                                   bool is_distance, bool has_errors, float bound, uint32_t *sums,
                                   survivor *survivors) {
    survivor *end = survivors;
    stream_places streams;
    UNROLLED for (size_t s = 0; s < PACKED_STREAMS; s++) streams.at[s] = packed_line(rows, s);
    for (size_t first = 0; first < count; first += TABLE_ROWS) {
        sum_packed(&streams, rows.code_lines, query.tables, sums + first);
        UNROLLED for (size_t i = 0; i < PACKED_STREAMS * PACKED_FACTORS; i++)
            prefetch_in_stream(streams.at[i % PACKED_STREAMS] + 64 * (i / PACKED_STREAMS));
        end = screen_group(&streams, sums + first, query, is_distance, has_errors, bound, first,
                           count, end);
        advance_streams(&streams, PACKED_FACTORS);
    }
    return (size_t)(end - survivors);
}

static size_t screen_packed(packed_rows rows, size_t count, const packed_query *query, float bound,
                            uint32_t *sums, survivor *survivors) {
    if (query->terms.reach != 0)
        return query->terms.is_distance
                   ? screen_groups(rows, count, *query, true, true, bound, sums, survivors)
                   : screen_groups(rows, count, *query, false, true, bound, sums, survivors);
    return query->terms.is_distance
               ? screen_groups(rows, count, *query, true, false, bound, sums, survivors)
               : screen_groups(rows, count, *query, false, false, bound, sums, survivors);
}
