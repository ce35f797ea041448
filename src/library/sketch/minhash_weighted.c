/* Weighted MinHash by darts, after Christiani's DartMinHash; kernels/darts.h lays them out.
 *
 * Every dart has a random bin, and an entry names the bin's dart of least rank among those below
 * their element's weight. Two rows agree where that dart of their maximum lies below their minimum
 * too. Only the darts up to a limit of rank are made; it is raised until no bin is left empty. */
#include <math.h>

#include "sketch/minhash.h"

typedef struct {
    const sketch_job *job;
    uint64_t *bins; /* the rank, then the name */
    uint32_t unit;  /* the strip of the row's whole weight */
    uint32_t limit;
    size_t count;
    dart_cells cells;
    darts thrown;
} board;

/* From a double, in which even the least floats have an exponent. */
static uint32_t strip_of(double weight) {
    enum { LOWEST_EXPONENT = 1023 - 149 - STRIPS_KEPT };
    return (uint32_t)(load_u64(&weight) >> 52) - LOWEST_EXPONENT;
}

static uint32_t covered_by(double weight) {
    return (uint32_t)(load_u64(&weight) << 12 >> 33);
}

/* Keeps the darts that lead their bins, and drops the cells that are spent. */
static void score_darts(board *board) {
    dart_cells *cells = &board->cells;
    const darts *thrown = &board->thrown;
    uint32_t size = (uint32_t)board->job->sketcher->blank->options.size;
    uint64_t *restrict bins = board->bins;
    size_t kept = 0;
    for (size_t i = 0, count = board->count; i < count; i++) {
        offer(&bins[reduce_word(thrown->word[i], size)],
              (uint64_t)thrown->rank[i] << 32 | thrown->name[i]);
        cells->low[kept] = cells->low[i];
        cells->high[kept] = cells->high[i];
        cells->shift[kept] = cells->shift[i];
        cells->covered[kept] = cells->covered[i];
        cells->start[kept] = cells->start[i];
        cells->gaps[kept] = cells->gaps[i];
        kept += thrown->goes_on[i];
    }
    board->count = kept;
}

static void empty_cells(board *board) {
    for (uint64_t draw = 0; board->count;) {
        column_key draws[DRAWS_FOR_A_DART];
        for (size_t i = 0; i < DRAWS_FOR_A_DART; i++)
            draws[i] = column_key_at(board->job->sketcher->columns, draw++);
        board->job->context->kernels->minhash_weighted.throw_next(
            &board->cells, board->count, draws, board->limit, &board->thrown);
        score_darts(board);
    }
}

static void add_strip(board *board, uint32_t low, uint32_t high, uint32_t strip, uint32_t covered) {
    dart_cells *cells = &board->cells;
    uint32_t shift = shift_of(board->unit - strip), cell = 0;
    float start = 0;
    do {
        size_t at = board->count++;
        cells->low[at] = cell_key(low, strip, cell);
        cells->high[at] = high + (cell >> (32 - STRIP_BITS)) * WORD_MULTIPLIER;
        cells->shift[at] = shift;
        cells->covered[at] = covered;
        cells->start[at] = start;
        cells->gaps[at] = 0;
        if (board->count == DART_BATCH)
            empty_cells(board);
        start = (float)(++cell * CELL_AREA);
    } while (load_u32(&start) + shift < board->limit);
}

static void add_piece(board *board, row_view row, size_t first) {
    element_keys keys;
    _Alignas(64) uint32_t tops[PIECE], covered[PIECE] = {0}, near[PIECE];
    ssk_hash_piece(board->job, row, first, &keys);
    size_t count = 0;
    _Alignas(64) float spare[PIECE];
    row_view part = part_of_row(board->job, row, first, spare);
    for (size_t entry = 0; count < keys.count; entry++) {
        double weight = value_at(part, entry);
        tops[count] = strip_of(weight);
        covered[count] = covered_by(weight);
        count += weight != 0;
    }
    board->job->context->kernels->minhash_weighted.find_strips(
        (row_keys){keys.low, keys.high}, tops, count,
        column_key_at(board->job->sketcher->columns, 0), board->unit, board->limit, near);
    /* A power of two, such as a set's 1, covers none of its top strip. */
    for (size_t i = 0; i < count; i++)
        for (uint32_t left = covered[i] ? near[i] : near[i] & ~1u; left; left &= left - 1) {
            uint32_t depth = (uint32_t)__builtin_ctz(left);
            add_strip(board, keys.low[i], keys.high[i], tops[i] - depth,
                      depth ? UINT32_MAX : covered[i]);
        }
}

/* The darts that are expected decide only the time. With K (ln K + 3), 19 rows in 20 are done. */
static void fill_bins(board *board, row_view row, double weight) {
    size_t size = board->job->sketcher->blank->options.size, filled = 0;
    int exponent;
    double units = 2 * frexp(weight, &exponent);
    board->unit = strip_of(weight);
    for (int surplus = 3; filled < size; surplus += 4) {
        float area = (float)((double)size * (log((double)size) + surplus) / units);
        board->limit = load_u32(&area);
        for (size_t first = 0; first < row.count; first += PIECE)
            add_piece(board, row, first);
        empty_cells(board);
        while (filled < size && board->bins[filled] >> 32 < board->limit)
            filled++;
    }
}

static void sketch_row(sketch_job *job, size_t index, void *scratch) {
    row_view row = job_row(job, index);
    size_t size = job->sketcher->blank->options.size;
    board *board = scratch;
    board->job = job;
    board->bins = memset(board + 1, 0xff, size * sizeof *board->bins);
    board->count = 0;
    double weight = 0;
    _Alignas(64) float spare[PIECE];
    for (size_t first = 0; first < row.count; first += PIECE) {
        row_view part = part_of_row(job, row, first, spare);
        for (size_t entry = 0; entry < part.count; entry++)
            weight += value_at(part, entry);
    }
    if (weight > 0)
        fill_bins(board, row, weight);
    uint32_t *names = (void *)(board->bins + size);
    for (size_t i = 0; i < size; i++)
        names[i] = (uint32_t)board->bins[i];
    ssk_write_minima(job, index, names, weight);
}

ssk_status ssk_sketch_minhash_weighted(sketch_job *job) {
    size_t size = job->sketcher->blank->options.size;
    return ssk_sketch_each_row(
        job, sketch_row, sizeof(board) + size * (sizeof(uint64_t) + sizeof(uint32_t)),
        15 * (double)(entry_count(job->rows) + 10 * job->rows->count * size));
}
