/* The count-sketch and its rotated form.
 *
 * With l non-zeros the outputs are cut into l segments, and a column has one entry in each: that
 * makes its rows distinct without a rejection loop (Kane and Nelson's block construction). */
#include <math.h>

#include "sketch/buckets.h"

/* A chunk has at least 16 columns for each output, so that adding up its sums costs little. */
enum { MIN_CHUNK_COLUMNS = 32768, COLUMNS_PER_OUTPUT = 16 };
enum { MIN_BATCH_ROWS = 4, MAX_PLACE_BYTES = 16 << 20 };

static size_t entries_in_column(const ssk_sketcher *sketcher) {
    return max_size(sketcher->blank->options.nonzeros, 1);
}

static size_t segment_start(const ssk_sketcher *sketcher, size_t entry) {
    const ssk_options *options = &sketcher->blank->options;
    return entry == options->nonzeros ? options->size
           : entry                    ? entry * options->size / options->nonzeros
                                      : 0;
}

static uint32_t segment_size(const ssk_sketcher *sketcher, size_t entry) {
    return (uint32_t)(segment_start(sketcher, entry + 1) - segment_start(sketcher, entry));
}

static column_key segment_key(const ssk_sketcher *sketcher, uint64_t column, size_t entry) {
    return column_key_at(sketcher->columns,
                         column / HASH_COLUMNS * sketcher->blank->options.nonzeros + entry);
}

static void place_hashed(const projector *projector, const uint64_t *columns, size_t count,
                         size_t entry, placement places[][PLACED_AT_ONCE]) {
    const ssk_sketcher *sketcher = projector->sketcher;
    segment_keys keys = {sketcher->row_keys, stream_skip(sketcher->columns, entry),
                         entries_in_column(sketcher), (uint32_t)segment_start(sketcher, entry),
                         segment_size(sketcher, entry)};
    projector->kernels->countsketch.place(&keys, columns, count, *places);
}

static void set_chunks(ssk_sketcher *sketcher, size_t unit) {
    size_t least = max_size(MIN_CHUNK_COLUMNS, COLUMNS_PER_OUTPUT * sketcher->blank->options.size);
    sketcher->chunk_columns = round_up(least, unit);
    sketcher->scale = (float)(1 / sqrt((double)entries_in_column(sketcher)));
}

static ssk_status prepare_hashed(ssk_context *context, ssk_sketcher *sketcher) {
    (void)context;
    set_chunks(sketcher, HASH_COLUMNS);
    return SSK_OK;
}

static ssk_status prepare_rotated(ssk_context *context, ssk_sketcher *sketcher) {
    (void)context;
    sketcher->rings = 1;
    set_chunks(sketcher, sketcher->blank->options.size);
    return SSK_OK;
}

static void sum_hashed_chunk(const projector *projector, const dense_chunk *chunk, float *sums) {
    const ssk_sketcher *sketcher = projector->sketcher;
    for (size_t entry = 0; entry < entries_in_column(sketcher); entry++) {
        float *segment = sums + segment_start(sketcher, entry);
        uint32_t buckets = segment_size(sketcher, entry);
        for (size_t start = 0; start < chunk->columns; start += HASH_COLUMNS)
            projector->kernels->countsketch.scatter(
                sketcher->row_keys, segment_key(sketcher, chunk->first + start, entry),
                values_of_row(chunk->rows, 0, start),
                min_size(HASH_COLUMNS, chunk->columns - start), buckets, segment);
    }
}

/* Its sums are all that a paused chunk needs. */
static size_t hashed_pause_columns(const ssk_sketcher *sketcher) {
    (void)sketcher;
    return HASH_COLUMNS;
}

/* A batch's workspace keeps the places of a chunk, because short rows meet the same one again and
 * again. Its lines follow them. */
typedef struct {
    uint64_t placed_end; /* the column after that chunk */
    _Alignas(64) landing_place places[];
} workspace;

static size_t place_bytes(const ssk_sketcher *sketcher) {
    return sketcher->chunk_columns * entries_in_column(sketcher) * sizeof(landing_place);
}

static size_t hashed_scratch_bytes(const ssk_sketcher *sketcher, size_t vectors) {
    size_t lines = round_up(sketcher->width, BATCH_PADDING) * BATCH_PADDING * sizeof(float);
    return vectors > 1 ? sizeof(workspace) + place_bytes(sketcher) + lines
                       : ssk_bucket_bytes(sketcher, 1);
}

/* Turning the lines back into rows costs as much for each bucket as an entry does, even
 * for the rows that are only padding. */
static bool shares_places(const ssk_sketcher *sketcher, size_t rows, size_t dim) {
    return rows >= MIN_BATCH_ROWS && place_bytes(sketcher) <= MAX_PLACE_BYTES &&
           min_size(rows, BATCH_PADDING) * dim * entries_in_column(sketcher) >=
               BATCH_PADDING * sketcher->width;
}

static void place_chunk(const projector *projector, const dense_chunk *chunk,
                        landing_place *places) {
    const ssk_sketcher *sketcher = projector->sketcher;
    for (size_t entry = 0; entry < entries_in_column(sketcher); entry++, places += chunk->columns) {
        uint32_t first = (uint32_t)segment_start(sketcher, entry),
                 buckets = segment_size(sketcher, entry);
        for (size_t start = 0; start < chunk->columns; start += HASH_COLUMNS)
            projector->kernels->countsketch.place_run(
                sketcher->row_keys, segment_key(sketcher, chunk->first + start, entry),
                min_size(HASH_COLUMNS, chunk->columns - start), first, buckets, places + start);
    }
}

static void sum_hashed_block(const projector *projector, const dense_chunk *chunk, float *sums,
                             double *norms) {
    const ssk_sketcher *sketcher = projector->sketcher;
    workspace *space = projector->scratch;
    if (space->placed_end != chunk->first + chunk->columns)
        place_chunk(projector, chunk, space->places);
    space->placed_end = chunk->first + chunk->columns;
    placed_columns placed = {space->places, entries_in_column(sketcher), chunk->columns,
                             projector->size};
    void *lines = (char *)space->places + place_bytes(sketcher);
    projector->kernels->countsketch.scatter_batch(&placed, &chunk->rows, chunk->vectors, lines,
                                                  sums, projector->stride, norms);
}

static void sum_rotated_chunk(const projector *projector, const dense_chunk *chunk, float *sums) {
    ssk_fold_chunk(projector, chunk, 0, 1, sums);
}

static void sum_hashed_sparse(const projector *projector, row_view row, float *totals) {
    ssk_scatter_row(projector, place_hashed, entries_in_column(projector->sketcher), 1, row,
                    totals);
}

static void sum_rotated_sparse(const projector *projector, row_view row, float *totals) {
    ssk_scatter_row(projector, ssk_place_on_rings, 1, 1, row, totals);
}

static size_t mark_hashed(const projector *projector, row_view row, uint8_t *filled, size_t empty) {
    return ssk_mark_buckets(projector, place_hashed, entries_in_column(projector->sketcher), row,
                            filled, empty);
}

static size_t mark_rotated(const projector *projector, row_view row, uint8_t *filled,
                           size_t empty) {
    return ssk_mark_buckets(projector, ssk_place_on_rings, 1, row, filled, empty);
}

const projection ssk_countsketch_projection = {
    .prepare = prepare_hashed,
    .scratch_bytes = hashed_scratch_bytes,
    .sum_chunk = sum_hashed_chunk,
    .sum_sparse = sum_hashed_sparse,
    .table_bytes = ssk_bucket_table_bytes,
    .mark_filled = mark_hashed,
    .pause_columns = hashed_pause_columns,
    .block_rows = BATCH_PADDING,
    .tile_vectors = BATCH_PADDING,
    .sum_block = sum_hashed_block,
    .shares_entries = shares_places,
};

const projection ssk_rotated_projection = {
    .prepare = prepare_rotated,
    .scratch_bytes = ssk_bucket_bytes,
    .sum_chunk = sum_rotated_chunk,
    .sum_sparse = sum_rotated_sparse,
    .table_bytes = ssk_bucket_table_bytes,
    .mark_filled = mark_rotated,
    .pause_columns = ssk_fold_pause_columns,
};
