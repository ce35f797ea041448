/* Cross-correlation: the choice of algorithm, the order of pairs, and the peaks. */
#include "analysis/xcorr.h"

#include <inttypes.h>

enum { COUNTS_BYTES = 32 << 20, MAX_TILE_UNITS = 64, MAX_LAG = 1 << 24 };

static const xcorr_algorithm *const algorithms[] = {&ssk_xcorr_merge, &ssk_xcorr_popcount,
                                                    &ssk_xcorr_direct, &ssk_xcorr_fft};

typedef struct {
    correlator correlator;
    const xcorr_algorithm *algorithm;
    ssk_peak_visitor *visit;
    void *user;
    uint32_t *counts;
    ssk_peak *peaks; /* a batch of pairs, each pointing into `counts` */
    size_t batch, capacity;
    char *scratch;
} xcorr_run;

/* Values are compared as exact fractions. */
static void find_peak(const correlator *correlator, ssk_peak *peak) {
    __extension__ typedef unsigned __int128 wide;
    const uint32_t *centre = peak->counts + correlator->max_lag;
    uint64_t bins = correlator->trains.dim, overlap = bins;
    peak->lag = 0;
    peak->count = *centre;
    for (int64_t shift = 1; shift <= (int64_t)correlator->max_lag; shift++)
        for (int64_t lag = -shift; lag <= shift; lag += 2 * shift)
            if ((wide)centre[lag] * overlap > (wide)peak->count * (bins - (uint64_t)shift)) {
                peak->lag = lag;
                peak->count = centre[lag];
                overlap = bins - (uint64_t)shift;
            }
    peak->value = (double)peak->count / (double)overlap;
}

/* Finishes the batch: counts each pair unless a tile has, then visits the peaks in order. */
static ssk_status flush_batch(xcorr_run *run, bool counted) {
    const correlator *correlator = &run->correlator;
#pragma omp parallel for schedule(guided) num_threads(whole_team(correlator->context))
    for (size_t i = 0; i < run->batch; i++) {
        ssk_peak *peak = &run->peaks[i];
        if (!counted) {
            uint32_t *counts = run->counts + i * correlator->lags;
            peak->counts = memset(counts, 0, correlator->lags * sizeof *counts);
            run->algorithm->count_pair(correlator, peak->a, peak->b,
                                       run->scratch + thread_number() * correlator->scratch_bytes,
                                       counts);
        }
        find_peak(correlator, peak);
    }
    for (size_t i = 0; i < run->batch; i++)
        if (!run->visit(run->user, &run->peaks[i]))
            return FAIL(correlator->context, SSK_STOPPED, "stopped by the visitor");
    double units = (double)correlator->trains.count,
           left = run->batch ? units - (double)run->peaks[run->batch - 1].a - 1 : 0;
    run->batch = 0;
    return ssk_checkpoint(correlator->context, 1 - left * left / (units * units));
}

static ssk_status add_pair(xcorr_run *run, size_t a, size_t b) {
    run->peaks[run->batch++] = (ssk_peak){.a = a, .b = b};
    return run->batch == run->capacity ? flush_batch(run, false) : SSK_OK;
}

static ssk_status visit_by_pairs(xcorr_run *run, const buffer *pairs) {
    size_t units = run->correlator.trains.count;
    for (size_t i = 0; pairs && i < pairs->size / sizeof(uint64_t); i++) {
        uint64_t pair = ((const uint64_t *)pairs->data)[i];
        TRY(add_pair(run, pair >> 32, (uint32_t)pair));
    }
    for (size_t a = 0; !pairs && a < units; a++)
        for (size_t b = a + 1; b < units; b++)
            TRY(add_pair(run, a, b));
    return flush_batch(run, false);
}

static ssk_status visit_by_tiles(xcorr_run *run) {
    const correlator *correlator = &run->correlator;
    size_t units = correlator->trains.count, lags = correlator->lags;
    for (size_t first = 0; first < units; first += correlator->tile_units) {
        size_t tile = min_size(correlator->tile_units, units - first);
        memset(run->counts, 0, tile * units * lags * sizeof *run->counts);
        TRY(run->algorithm->count_tile(correlator, first, tile, run->counts));
        for (size_t a = first; a < first + tile; a++)
            for (size_t b = a + 1; b < units; b++)
                run->peaks[run->batch++] = (ssk_peak){
                    .a = a, .b = b, .counts = run->counts + ((a - first) * units + b) * lags};
        TRY(flush_batch(run, true));
    }
    return SSK_OK;
}

/* Merging costs a few cycles for each coincidence, popcount about one for each 200 pairs of bins.
 */
static const xcorr_algorithm *fastest_for(const ssk_rows *trains) {
    double density = (double)entry_count(trains) / ((double)trains->count * (double)trains->dim);
    return density < 0.03 ? &ssk_xcorr_merge : &ssk_xcorr_popcount;
}

static ssk_status choose_algorithm(xcorr_run *run, const ssk_xcorr_options *options) {
    ssk_context *context = run->correlator.context;
    run->algorithm = options->algorithm ? NULL : fastest_for(&run->correlator.trains);
    for (size_t i = 0; !run->algorithm && i < COUNT_OF(algorithms); i++)
        if (strcmp(algorithms[i]->name, options->algorithm) == 0)
            run->algorithm = algorithms[i];
    if (!run->algorithm)
        return FAIL(context, SSK_INVALID_ARGUMENT,
                    "unknown algorithm '%s'; choose merge, popcount, direct or fft",
                    options->algorithm);
    if (options->prune && !run->algorithm->count_pair)
        return FAIL(context, SSK_INVALID_ARGUMENT,
                    "%s works on all pairs at once, and cannot prune", run->algorithm->name);
    return SSK_OK;
}

static ssk_status collect_trains(correlator *correlator, const ssk_rows *given) {
    ssk_rows rows;
    TRY(ssk_prepare_rows(correlator->context, given, &correlator->memory, &rows));
    size_t spikes = rows.values ? 0 : entry_count(&rows), next = 0;
    for (size_t i = 0; rows.values && i < entry_count(&rows); i++)
        spikes += rows.values[i + (rows.offsets ? rows.offsets[0] : 0)] != 0;
    if (spikes > UINT32_MAX)
        return FAIL(correlator->context, SSK_UNSUPPORTED, "there are over 2^32 spikes");
    uint64_t *offsets = ssk_take(&correlator->memory, rows.count + 1, sizeof *offsets);
    uint64_t *bins = ssk_take_raw(&correlator->memory, spikes, sizeof *bins);
    if (correlator->memory.failed)
        return out_of_memory(correlator->context);
    for (size_t unit = 0; unit < rows.count; offsets[++unit] = next) {
        row_view row = row_at(&rows, unit);
        for (size_t entry = 0; entry < row.count; entry++)
            if (value_at(row, entry) != 0)
                bins[next++] = index_at(row, entry);
    }
    correlator->trains = ssk_sparse_rows(offsets, bins, NULL, rows.count, rows.dim);
    return SSK_OK;
}

static ssk_status correlate(xcorr_run *run, const ssk_rows *trains,
                            const ssk_xcorr_options *options, buffer *pairs) {
    correlator *correlator = &run->correlator;
    TRY(collect_trains(correlator, trains));
    TRY(choose_algorithm(run, options));
    if (options->prune)
        TRY(ssk_prune_pairs(correlator->context, &correlator->trains, options, pairs));
    if (trains->count < 2)
        return SSK_OK;

    size_t pair_bytes = correlator->lags * sizeof(uint32_t) + sizeof(ssk_peak);
    correlator->tile_units = min_size(divide_up(COUNTS_BYTES, trains->count * pair_bytes),
                                      min_size(trains->count, MAX_TILE_UNITS));
    TRY(run->algorithm->prepare(correlator, !options->prune));
    bool tiled = !options->prune && run->algorithm->count_tile;
    correlator->scratch_bytes = tiled ? 0 : round_up(correlator->scratch_bytes, 64);
    run->capacity = correlator->tile_units * trains->count;
    pool *memory = &correlator->memory;
    run->counts = ssk_take_raw(memory, run->capacity, correlator->lags * sizeof(uint32_t));
    run->peaks = ssk_take_raw(memory, run->capacity, sizeof *run->peaks);
    run->scratch =
        ssk_take(memory, (size_t)correlator->context->threads, correlator->scratch_bytes);
    if (memory->failed)
        return out_of_memory(correlator->context);
    return tiled ? visit_by_tiles(run) : visit_by_pairs(run, options->prune ? pairs : NULL);
}

ssk_status ssk_xcorr(ssk_context *context, const ssk_rows *trains, const ssk_xcorr_options *given,
                     ssk_peak_visitor *visit, void *user) {
    ssk_xcorr_options options;
    TRY(ssk_copy_options(context, given, &options, sizeof options));
    if (trains->dim >> (64 - UNIT_BITS) || trains->count >> UNIT_BITS || options.max_lag >= MAX_LAG)
        return FAIL(context, SSK_INVALID_ARGUMENT,
                    "bins must be fewer than 2^40, and units and lags fewer than 2^24");
    if (options.max_lag >= trains->dim)
        return FAIL(context, SSK_INVALID_ARGUMENT,
                    "the largest lag, %" PRIu64 ", must be below the %" PRIu64 " bins",
                    options.max_lag, trains->dim);
    xcorr_run run = {
        .correlator = {.context = context,
                       .max_lag = options.max_lag,
                       .lags = 2 * options.max_lag + 1},
        .visit = visit,
        .user = user,
    };
    buffer pairs = {0};
    ssk_status status = correlate(&run, trains, &options, &pairs);
    ssk_discard(&pairs);
    ssk_release(&run.correlator.memory);
    return status;
}
