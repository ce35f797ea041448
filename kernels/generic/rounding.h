/* Rounding a block of input, and fetching the next. The file that includes this supplies its ISA's
 * integers.h. */
#pragma once

#include "generic/integers.h"

/* Four vectors of floats make one of bytes. A short block is padded with zeros to so many. */
enum { ROUNDED_COLUMNS = 4 * LANES };

ALWAYS_INLINE void load_columns(const float *x, size_t count, floats values[4]) {
    UNROLLED for (size_t i = 0; i < 4; i++) values[i] =
        count >= (i + 1) * LANES ? load_floats(x + i * LANES)
        : count > i * LANES      ? load_first(x + i * LANES, count - i * LANES)
                                 : (floats){0};
}

ALWAYS_INLINE float reach_of(const float *x, size_t columns, bool of_signs) {
    uint32s largest = {0}, largest_eight = {0};
    UNROLLED for (size_t column = 0; column < PANEL_COLUMNS; column += ROUNDED_COLUMNS) {
        floats values[4];
        if (column >= columns)
            break;
        load_columns(x + column, columns - column, values);
        UNROLLED for (size_t i = 0; i < 4; i++) values[i] = (floats)((int32s)values[i] & INT32_MAX);
        largest = larger_words(largest,
                               larger_words(larger_words((uint32s)values[0], (uint32s)values[1]),
                                            larger_words((uint32s)values[2], (uint32s)values[3])));
        if (of_signs)
            largest_eight = larger_words(largest_eight, (uint32s)sum_eights(values));
    }
    if (of_signs)
        largest = larger_words(largest, (uint32s)((floats)largest_eight * 0.5f));
    uint32_t bits = largest_word(largest);
    return load_float(&bits);
}

/* Adding 1.5 * 2^23 leaves the nearest whole number in a float's low bits. */
ALWAYS_INLINE byte_vector round_columns(const float *x, size_t count, grid grid) {
    floats values[4];
    load_columns(x, count, values);
    UNROLLED for (size_t i = 0; i < 4; i++) values[i] =
        multiply_add(values[i], grid.inverse, (floats){0} + 0x1.8p23f);
    return low_bytes(values);
}

/* Writes one vector's values in whole steps, in a kernel's own layout. The step that it is given
 * includes the entries' unit. */
typedef void input_writer(const float *x, size_t columns, grid grid, void *rounded);

/* A few vectors' steps are found before any is used, which hides the latency of the divisions. */
ALWAYS_INLINE void round_vectors(const input_block *block, size_t columns, entry_kind kind,
                                 input_writer *write, char *rounded, size_t rounded_bytes) {
    enum { AT_ONCE = 4 };
    _Alignas(64) float spare[AT_ONCE][PANEL_COLUMNS];
    for (size_t first = 0; first < block->vectors; first += AT_ONCE) {
        const float *x[AT_ONCE];
        size_t count = min_size(AT_ONCE, block->vectors - first);
        grid grids[AT_ONCE];
        for (size_t v = 0; v < count; v++)
            x[v] = read_floats(block->rows, first + v, 0, columns, spare[v]);
        for (size_t v = 0; v < count; v++)
            grids[v] = grid_for(reach_of(x[v], columns, kind == SIGN_ENTRIES),
                                kind == SIGN_ENTRIES ? SIGN_STEPS : GAUSSIAN_STEPS);
        for (size_t v = 0; v < count; v++)
            write(x[v], columns, (grid){grids[v].step * entry_unit(kind), grids[v].inverse},
                  rounded + (first + v) * rounded_bytes);
    }
}

/* A whole block gets loops without tails. */
ALWAYS_INLINE void round_block(const input_block *block, size_t columns, entry_kind kind,
                               input_writer *write, void *rounded, size_t rounded_bytes) {
    if (columns == PANEL_COLUMNS)
        round_vectors(block, PANEL_COLUMNS, kind, write, rounded, rounded_bytes);
    else
        round_vectors(block, columns, kind, write, rounded, rounded_bytes);
}

/* Memory is idle while a block is multiplied. So each tile fetches its share of the next block, a
 * few cache lines at a time. */
typedef struct {
    uintptr_t next;
    size_t runs_left, runs_in_tile, last_run, gap;
} block_fetcher;

enum { RUN_BYTES = 256 };

/* A line that two blocks share has been read with the first. A vector has a power of two of runs.
 */
static inline block_fetcher fetcher_for(const matrix_patch *patch, const input_block *block,
                                        size_t tiles) {
    size_t bytes = PANEL_COLUMNS * value_types[block->rows.type].bytes;
    size_t runs = patch->upcoming ? block->vectors * (bytes / RUN_BYTES) : 0;
    return (block_fetcher){patch->upcoming + 63, runs, runs ? divide_up(runs, tiles) : 0,
                           bytes / RUN_BYTES - 1, (size_t)block->rows.stride - bytes};
}

static inline void fetch_share(block_fetcher *fetcher) {
    for (size_t count = min_size(fetcher->runs_in_tile, fetcher->runs_left); count; count--) {
        // NOLINTNEXTLINE(performance-no-int-to-ptr): it may lie past a buffer's end
        const char *run = (const char *)fetcher->next;
        UNROLLED for (size_t line = 0; line < RUN_BYTES; line += 64)
            __builtin_prefetch(run + line, 0, 2);
        fetcher->next += RUN_BYTES + (--fetcher->runs_left & fetcher->last_run ? 0 : fetcher->gap);
    }
}
