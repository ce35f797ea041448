/* Sparse rows into buckets, in a time that follows their entries. */
#include "sketch/buckets.h"

#include "base/sort.h"

/* The table of add_chunks should fit the first cache, but too few chunks would cost branches. */
enum { FEWEST_TABLE_CHUNKS = 16, CACHED_TABLE_BYTES = 32768 };
/* Going through this many buckets takes about as long as finding one entry's again. */
enum { BUCKETS_FOR_AN_ENTRY = 16 };
enum { PREFETCHED_ENTRIES = 512 };

typedef struct {
    const projector *projector;
    placer *place;
    size_t entries, rings;
    bucket_totals to;
    float *halves;     /* [bucket][half of the ring], of a long chunk; zero at other times */
    const float *ones; /* the values of a set */
} scattering;

static size_t table_chunks(const ssk_sketcher *sketcher) {
    size_t fitting = (size_t)CACHED_TABLE_BYTES >> bit_length((sketcher->width - 1) | 1);
    return min_size(max_size(fitting, FEWEST_TABLE_CHUNKS), PLACED_AT_ONCE);
}

size_t ssk_bucket_bytes(const ssk_sketcher *sketcher, size_t vectors) {
    (void)vectors;
    return 2 * (sketcher->width + 2 * (FOLD_MARGIN + 16)) * sizeof(float);
}

size_t ssk_bucket_table_bytes(const ssk_sketcher *sketcher) {
    return table_chunks(sketcher) * sketcher->width;
}

/* Up to PLACED_AT_ONCE entries, with their values. Rows lie one after another, so this also fetches
 * the start of the next. */
static row_view piece_of(const scattering *work, row_view row, size_t first, size_t end) {
    row_view piece = {min_size(PLACED_AT_ONCE, end - first), row.indices + first,
                      row.values ? row.values + first : work->ones};
    for (size_t i = PREFETCHED_ENTRIES; i < PREFETCHED_ENTRIES + piece.count; i += 8) {
        prefetch_address((uintptr_t)piece.indices + i * sizeof *piece.indices);
        prefetch_address((uintptr_t)piece.values + i * sizeof *piece.values);
    }
    return piece;
}

/* A column's entries land on different outputs, so they can be taken in turn. */
static void add_short_chunks(const scattering *work, row_view piece, const uint8_t *numbers) {
    _Alignas(64) placement places[MOST_RINGS][PLACED_AT_ONCE];
    for (size_t entry = 0; entry < work->entries; entry++) {
        work->place(work->projector, piece.indices, piece.count, entry, places);
        for (size_t ring = 0; ring < work->rings; ring++)
            work->projector->kernels->countsketch.add_chunks(&work->to, places[ring], piece.values,
                                                             numbers, piece.count);
    }
}

typedef void entry_visitor(const scattering *work, placement place, float value);

ALWAYS_INLINE void visit_entries(const scattering *work, row_view row, size_t first, size_t end,
                                 entry_visitor *visit) {
    _Alignas(64) placement places[MOST_RINGS][PLACED_AT_ONCE];
    for (; first < end; first += PLACED_AT_ONCE) {
        row_view piece = piece_of(work, row, first, end);
        for (size_t entry = 0; entry < work->entries; entry++) {
            work->place(work->projector, piece.indices, piece.count, entry, places);
            for (size_t ring = 0; ring < work->rings; ring++)
                for (size_t i = 0; i < piece.count; i++)
                    visit(work, places[ring][i], piece.values[i]);
        }
    }
}

static inline void add_to_half(const scattering *work, placement place, float value) {
    work->halves[place / 2] += negate_if(value, place);
}

/* A second move of the same bucket adds zero. */
static inline void move_bucket(const scattering *work, placement place, float value) {
    (void)value;
    float *halves = work->halves + 2 * (size_t)(place / 4);
    work->to.totals[place / 4] += (halves[0] + halves[1]) * work->to.scale;
    halves[0] = halves[1] = 0;
}

static void move_every_bucket(bucket_totals to, float *restrict halves) {
    for (size_t i = 0; i < to.buckets; i++)
        to.totals[i] += (halves[2 * i] + halves[2 * i + 1]) * to.scale;
    memset(halves, 0, 2 * to.buckets * sizeof *halves);
}

/* Takes a chunk that fills a piece or more, and returns where it ends. */
static size_t add_long_chunk(const scattering *work, row_view row, size_t first) {
    uint64_t length = work->projector->sketcher->chunk_columns;
    uint64_t next_chunk = row.indices[first] / length * length + length;
    bool is_last_possible = next_chunk < length;
    size_t end = is_last_possible ? row.count : lower_bound(row.indices, row.count, next_chunk);
    visit_entries(work, row, first, end, add_to_half);
    if ((end - first) * work->entries * BUCKETS_FOR_AN_ENTRY >= work->to.buckets)
        move_every_bucket(work->to, work->halves);
    else
        visit_entries(work, row, first, end, move_bucket);
    return end;
}

void ssk_scatter_row(const projector *projector, placer *place, size_t entries, float scale,
                     row_view row, float *totals) {
    const ssk_sketcher *sketcher = projector->sketcher;
    _Alignas(64) float ones[PLACED_AT_ONCE];
    for (size_t i = 0; !row.values && i < min_size(PLACED_AT_ONCE, row.count); i++)
        ones[i] = 1;
    bucket_totals to = {projector->table, table_chunks(sketcher), sketcher->width, scale, totals};
    scattering work = {projector,          place, entries, max_size(sketcher->rings, 1), to,
                       projector->scratch, ones};
    divider by_chunk = divider_for(sketcher->chunk_columns);
    for (size_t first = 0; first < row.count;) {
        _Alignas(64) uint8_t numbers[PLACED_AT_ONCE];
        row_view piece = piece_of(&work, row, first, row.count);
        projector->kernels->countsketch.number_chunks(piece.indices, piece.count, &by_chunk,
                                                      numbers);
        /* The last chunk may go on, so it waits for the next piece. */
        if (first + piece.count < row.count)
            piece.count =
                (size_t)((uint8_t *)memchr(numbers, numbers[piece.count - 1], piece.count) -
                         numbers);
        if (piece.count)
            add_short_chunks(&work, piece, numbers);
        first = piece.count ? first + piece.count : add_long_chunk(&work, row, first);
    }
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
