#include "sketch/blocking.h"

enum {
    BLOCK_BYTES = 3 << 20,  /* of sums, for one block of rows */
    WAVE_BYTES = 512 << 10, /* of sums, for one thread's share of a wave */
    STAGING_BYTES = 64 << 20,
    LONGEST_BLOCKED_SUMS = 1 << 20, /* floats; even one tile of longer ones is too large */
};

/* In units of one row's work. Each block also pays for its entries, about one row in 32 of a full
 * one. */
static double cost_of_rows(size_t count, size_t block_rows) {
    return (double)count + (double)(divide_up(count, block_rows) * block_rows) / 32;
}

/* Threads that share a block wait for each other, so that must promise a little more. Those that
 * share its outputs also each read all the input, which costs about as much as 4 outputs. */
static sharing choose_sharing(const plan *plan, size_t block_rows, size_t team) {
    size_t count = plan->job->rows->count,
           width = round_up(plan->job->sketcher->width, ROW_PADDING);
    if (plan->sparse || team == 1)
        return SHARE_ROWS;
    double by_rows =
        0.95 * cost_of_rows(divide_up(count, team), block_rows) / cost_of_rows(count, block_rows);
    double by_chunks = (double)divide_up(plan->chunks, team) / (double)plan->chunks;
    double by_outputs = (double)(share_of(width, ROW_PADDING, team, 0).count + 4) / (double)width;
    if (plan->projection->splits_outputs && by_outputs < by_rows && by_outputs < by_chunks)
        return SHARE_OUTPUTS;
    return by_chunks < by_rows ? SHARE_CHUNKS : SHARE_ROWS;
}

static size_t tile_of(const plan *plan) {
    return max_size(plan->projection->tile_vectors, 1);
}

/* Rows gain from sharing a block only if they share entries or a transform. The block's sums, and
 * any dense copy of its rows, must also stay small. */
static size_t most_block_rows(const plan *plan) {
    bool rows_share_work = plan->batched || plan->projection->transform;
    if (!rows_share_work || plan->stride > LONGEST_BLOCKED_SUMS)
        return 1;
    size_t by_sums = max_size(BLOCK_BYTES / (plan->stride * sizeof(float)), tile_of(plan));
    size_t by_copies = plan->staged ? STAGING_BYTES / (plan->dim * sizeof(float)) : SIZE_MAX;
    return max_size(min_size(plan->projection->block_rows, min_size(by_sums, by_copies)), 1);
}

/* Equal blocks of whole tiles, and as many for each thread. */
static size_t even_block_rows(size_t count, size_t most, size_t tile, size_t threads) {
    size_t rows = divide_up(count, round_up(divide_up(count, most), threads));
    return rows > tile ? min_size(round_up(rows, tile), count) : rows;
}

/* A kernel takes whole tiles, so it also writes the sums of a last tile's missing rows. */
static size_t floats_in_block(const plan *plan) {
    bool tiled = plan->batched && (plan->block_rows > 1 || plan->staged);
    return plan->stride * round_up(plan->block_rows, tiled ? tile_of(plan) : 1);
}

/* Each chunk of a wave keeps its own sums until they are added in order. */
static size_t chunks_in_wave(const plan *plan, size_t team) {
    size_t for_each_thread = max_size(WAVE_BYTES / (plan->block_floats * sizeof(float)), 2);
    return min_size(plan->chunks, team * for_each_thread);
}

static bool shares_entries(const plan *plan, size_t rows) {
    const projection *projection = plan->projection;
    return !plan->sparse && projection->block_rows &&
           (!projection->shares_entries ||
            projection->shares_entries(plan->job->sketcher, rows, plan->dim));
}

/* A relay fixes each thread's share in advance, so it must save a tenth. A share is longer than a
 * chunk, so that no chunk is cut twice. */
static size_t relay_columns(const plan *plan, size_t team) {
    const ssk_sketcher *sketcher = plan->job->sketcher;
    size_t unit = max_size(sketcher->width, NORM_SPAN), share = plan->dim / team;
    bool gains =
        0.9 * (double)(divide_up(plan->chunks, team) * sketcher->chunk_columns) > (double)share;
    return plan->projection->takes_relays && plan->sharing == SHARE_CHUNKS &&
                   plan->block_rows == 1 && !plan->job->totals && plan->wave == plan->chunks &&
                   share >= sketcher->chunk_columns + unit && gains
               ? unit
               : 0;
}

void ssk_choose_blocks(plan *plan, size_t team) {
    plan->batched = shares_entries(plan, divide_up(plan->job->rows->count, team));
    size_t count = plan->job->rows->count, most = most_block_rows(plan);
    plan->sharing = choose_sharing(plan, most, team);
    plan->block_rows =
        even_block_rows(count, most, tile_of(plan), plan->sharing == SHARE_ROWS ? team : 1);
    plan->block_floats = floats_in_block(plan);
    plan->wave = plan->sharing == SHARE_CHUNKS ? chunks_in_wave(plan, team) : 1;
    plan->relay_columns = relay_columns(plan, team);
    plan->measures_chunks = plan->takes_norms && plan->sharing != SHARE_OUTPUTS;
}
