#include "kernels/trial.h"

static void try_scatter(trial *trial) {
    size_t buckets = draw_size(trial, 1, (size_t)1 << draw(trial) % 16);
    row_keys lanes = random_keys(trial, HASH_COLUMNS);
    typed_values x = random_values(trial, trial->size);
    trial->kernels->countsketch.scatter(lanes, column_key_at(trial->stream, 0), x, trial->size,
                                        (uint32_t)buckets, new_sums(trial, buckets));
}

static void try_place(trial *trial) {
    segment_keys keys = {.lanes = random_keys(trial, HASH_COLUMNS), .stream = trial->stream};
    keys.segments = draw_size(trial, 1, 9);
    keys.first = (uint32_t)draw_size(trial, 0, 1 << 24);
    keys.buckets = (uint32_t)draw_size(trial, 1, (size_t)1 << draw(trial) % 25);
    const uint64_t *columns = random_columns(trial, trial->size);
    trial->kernels->countsketch.place(&keys, columns, trial->size,
                                      new_output(trial, 4 * trial->size, 4));
}

/* Columns from one to many in a chunk, in few or many buckets, and tables that the chunks overflow.
 */
static void try_chunks(trial *trial) {
    size_t count = trial->size, length = draw(trial) % 2 ? 1024 : 1000;
    uint64_t *columns = random_bytes(trial, 8 * count, 8), gap = UINT64_C(1) << draw(trial) % 16;
    for (uint64_t i = 0, column = draw(trial) >> 1; i < count; i++)
        columns[i] = column += 1 + draw(trial) % gap;
    uint8_t *numbers = new_output(trial, PLACED_AT_ONCE, 1);
    divider by_chunk = divider_for(length);
    trial->kernels->countsketch.number_chunks(columns, count, &by_chunk, numbers);

    bucket_totals to = {.chunks = (size_t)1 << draw(trial) % 9, .scale = 0.7f};
    to.buckets = draw_size(trial, 1, 100);
    to.table = random_bytes(trial, to.chunks * to.buckets, 1);
    to.totals = new_sums(trial, to.buckets);
    placement *places = random_bytes(trial, 4 * count, 4);
    for (size_t i = 0; i < count; i++)
        places[i] %= 4 * (uint32_t)to.buckets;
    trial->kernels->countsketch.add_chunks(&to, places, random_floats(trial, count), numbers,
                                           count);
}

/* The size is the number of columns. */
static void try_batch(trial *trial) {
    size_t columns = trial->size, nonzeros = draw(trial) % 2 ? 1 : draw_size(trial, 2, 5);
    size_t buckets = draw_size(trial, 1, 70), size = nonzeros * buckets,
           padded = round_up(size, BATCH_PADDING);
    size_t vectors = draw_size(trial, 1, 34), stride = padded + draw(trial) % 3;
    row_keys lanes = random_keys(trial, HASH_COLUMNS);
    landing_place *places = new_output(trial, nonzeros * columns * sizeof *places, sizeof(float));
    for (size_t entry = 0; entry < nonzeros; entry++)
        for (size_t at = 0; at < columns; at += HASH_COLUMNS)
            trial->kernels->countsketch.place_run(lanes, column_key_at(trial->stream, at + entry),
                                                  min_size(HASH_COLUMNS, columns - at),
                                                  (uint32_t)(entry * buckets), (uint32_t)buckets,
                                                  places + entry * columns + at);
    dense_rows x = random_vectors(trial, vectors, columns);
    float *lines = random_bytes(trial, padded * BATCH_PADDING * sizeof *lines, 64);
    float *sums = new_sums(trial, round_up(vectors, BATCH_PADDING) * stride);
    double *norms =
        new_output(trial, divide_up(columns, NORM_SPAN) * vectors * sizeof *norms, sizeof *norms);
    trial->kernels->countsketch.scatter_batch(&(placed_columns){places, nonzeros, columns, size},
                                              &x, vectors, lines, sums, stride,
                                              draw(trial) % 3 ? norms : NULL);
    for (size_t v = 0; v < round_up(vectors, BATCH_PADDING); v++)
        clear_padding(sums + v * stride, v < vectors ? size : 0, padded);
}

const check countsketch_checks[] = {
    {"scatter", try_scatter, .most = HASH_COLUMNS, .uses_floats = true},
    {"place", try_place, .most = PLACED_AT_ONCE},
    {"chunks", try_chunks, .least = 1, .most = PLACED_AT_ONCE, .uses_floats = true},
    {"batch", try_batch, .most = 2 * NORM_SPAN + 100, .uses_floats = true},
    {0},
};
