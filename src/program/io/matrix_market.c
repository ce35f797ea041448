/* Matrix Market. Entries come in any order, so they are spooled to disk and grouped by row. */
#include <inttypes.h>
#include <stdlib.h>

#include "base/sort.h"
#include "program/io/format.h"
#include "program/io/spool.h"

/* Empty rows take no room in the file, so their number needs a limit of its own. */
enum { FREE_ROWS = 1 << 20, ROWS_PER_ENTRY = 1024 };

typedef struct {
    uint64_t row, column;
    double value;
} entry;

typedef struct {
    bool dense, pattern;
    int mirror; /* 1 if symmetric, -1 if skew-symmetric, 0 if general */
    uint64_t rows, entries;
    spool arrived, grouped, row_ends;
} market_state;

static ssk_status detect(reader *reader, bool *matches) {
    span line;
    TRY(next_filled_line(reader, &line));
    *matches = starts_with(trimmed(line), "%%MatrixMarket") || starts_with(line, "%MatrixMarket");
    return SSK_OK;
}

static ssk_status next_content(reader *reader, span *line) {
    do
        TRY(text_next_line(&reader->text, line));
    while (line->text && (!trimmed(*line).length || trimmed(*line).text[0] == '%'));
    return SSK_OK;
}

static ssk_status read_banner(reader *reader, market_state *state) {
    span line;
    TRY(next_filled_line(reader, &line));
    span banner = next_word(&line), object = next_word(&line), layout = next_word(&line);
    span field = next_word(&line), symmetry = next_word(&line);
    if (equals(field, "complex"))
        return BAD_INPUT(reader, "the matrix is complex; only real numbers can be sketched");
    state->dense = equals(layout, "array");
    state->pattern = equals(field, "pattern");
    state->mirror = equals(symmetry, "general") ? 0 : equals(symmetry, "skew-symmetric") ? -1 : 1;
    if (!ends_with(banner, "%MatrixMarket") || !equals(object, "matrix") ||
        !(state->dense ? !state->pattern : equals(layout, "coordinate")) ||
        !is_one_of(field, (const char *const[]){"real", "double", "integer", "unsigned-integer",
                                                "pattern", NULL}) ||
        !is_one_of(symmetry, (const char *const[]){"general", "symmetric", "skew-symmetric",
                                                   "hermitian", NULL}))
        return BAD_INPUT(
            reader, "expected a banner such as '%%%%MatrixMarket matrix coordinate real general'");
    describe(reader, false, "matrix", "%.*s %.*s %.*s", SHOWN(layout), SHOWN(field),
             SHOWN(symmetry));
    return SSK_OK;
}

static ssk_status read_sizes(reader *reader, market_state *state) {
    span line;
    TRY(next_content(reader, &line));
    if (!parse_index(next_word(&line), &state->rows) ||
        !parse_index(next_word(&line), &reader->dim) ||
        (!state->dense && !parse_index(next_word(&line), &state->entries)) || trimmed(line).length)
        return BAD_INPUT(reader, "expected the numbers of rows%s",
                         state->dense ? " and columns" : ", columns and entries");
    if (reader->dim == 0 || (state->mirror && reader->dim != state->rows))
        return BAD_INPUT(reader, "the matrix %s",
                         reader->dim ? "is symmetric but not square" : "has no columns");
    if (state->dense && __builtin_mul_overflow(state->rows, reader->dim, &state->entries))
        return BAD_INPUT(reader, "the header claims an impossible size");
    if (state->dense && state->mirror)
        state->entries = (state->entries - state->rows) / 2 + (state->mirror > 0 ? state->rows : 0);
    if (state->rows > FREE_ROWS && (state->rows - FREE_ROWS) / ROWS_PER_ENTRY > state->entries)
        return BAD_INPUT(reader, "the header claims %" PRIu64 " rows for only %" PRIu64 " entries",
                         state->rows, state->entries);
    return SSK_OK;
}

static ssk_status parse_entry(reader *reader, const market_state *state, span line, entry *next) {
    if (!state->dense) {
        if (!parse_index(next_word(&line), &next->row) ||
            !parse_index(next_word(&line), &next->column))
            return BAD_INPUT(reader, "expected a row number and a column number");
        if (--next->row >= state->rows || --next->column >= reader->dim)
            return BAD_INPUT(reader,
                             "the entry lies outside the %" PRIu64 " by %" PRIu64
                             " matrix, whose indices start at 1",
                             state->rows, reader->dim);
    }
    span text = state->pattern ? span_of("1") : next_word(&line);
    if (!parse_number(text, plain_numbers, &next->value))
        return bad_number(reader, text, next->column + 1);
    if (next->value > 0x1.fffffep127 || next->value < -0x1.fffffep127)
        return BAD_INPUT(reader, "'%.*s' is too large for a 32-bit float", SHOWN(text));
    return trimmed(line).length ? BAD_INPUT(reader, "there is more on the line than one entry")
                                : SSK_OK;
}

/* An array runs down its columns; if it is mirrored, only down the lower triangle. */
static ssk_status spool_entries(reader *reader, market_state *state) {
    entry next = {.row = state->mirror < 0};
    span line;
    for (uint64_t i = 0; i < state->entries; i++) {
        TRY(next_content(reader, &line));
        if (!line.text)
            return BAD_INPUT(reader,
                             "the file is truncated after %" PRIu64 " of its %" PRIu64 " entries",
                             i, state->entries);
        TRY(parse_entry(reader, state, line, &next));
        entry pair[2] = {next, {next.column, next.row, state->mirror * next.value}};
        size_t count = next.value == 0 ? 0 : state->mirror && next.row != next.column ? 2 : 1;
        TRY(spool_write(reader->context, &state->arrived, pair, count * sizeof next));
        if (++next.row == state->rows) {
            next.column++;
            next.row = state->mirror ? next.column + (state->mirror < 0) : 0;
        }
    }
    TRY(next_content(reader, &line));
    return line.text
               ? BAD_INPUT(reader, "there are more than the %" PRIu64 " entries of the header",
                           state->entries)
               : SSK_OK;
}

static ssk_status group_by_row(io_context *context, market_state *state) {
    TRY(spool_map(context, &state->arrived, 0));
    TRY(spool_open(context, &state->grouped));
    TRY(spool_map(context, &state->grouped, state->arrived.size));
    TRY(spool_open(context, &state->row_ends));
    TRY(spool_map(context, &state->row_ends, (state->rows + 1) * sizeof(uint64_t)));
    const entry *arrived = state->arrived.data;
    uint64_t *next = state->row_ends.data, count = state->arrived.size / sizeof(entry);
    for (size_t i = 0; i < count; i++)
        next[arrived[i].row + 1]++;
    for (size_t row = 0; row < state->rows; row++)
        next[row + 1] += next[row];
    for (size_t i = 0; i < count; i++)
        ((entry *)state->grouped.data)[next[arrived[i].row]++] = arrived[i];
    spool_close(&state->arrived);
    return SSK_OK;
}

static ssk_status open_market(reader *reader) {
    TRY(make_state(reader, sizeof(market_state)));
    market_state *state = reader->state;
    reader->sparse = true;
    text_rewind(&reader->text, false);
    TRY(read_banner(reader, state));
    TRY(read_sizes(reader, state));
    TRY(spool_open(reader->context, &state->arrived));
    TRY(spool_entries(reader, state));
    reader->text.line = 0;
    return group_by_row(reader->context, state);
}

static int compare_entries(const void *left, const void *right) {
    const entry *a = left, *b = right;
    return a->column != b->column ? COMPARE(a->column, b->column) : COMPARE(a->value, b->value);
}

/* Entries for the same place are added, as SciPy adds them. */
static ssk_status read_row(reader *reader, row_batch *batch) {
    const market_state *state = reader->state;
    reader->ended = reader->rows_read == state->rows;
    const uint64_t *ends = state->row_ends.data;
    size_t first = reader->rows_read ? ends[reader->rows_read - 1] : 0;
    if (reader->ended || ends[reader->rows_read] == first)
        return SSK_OK;
    entry *entries = (entry *)state->grouped.data + first;
    size_t count = ends[reader->rows_read] - first;
    qsort(entries, count, sizeof *entries, compare_entries);
    for (size_t i = 0; i < count; i++) {
        if (i + 1 < count && entries[i + 1].column == entries[i].column)
            entries[i + 1].value += entries[i].value;
        else
            TRY(add_entry(reader, batch, entries[i].column, entries[i].value));
    }
    return SSK_OK;
}

static void close_market(void *opaque) {
    market_state *state = opaque;
    spool_close(&state->arrived);
    spool_close(&state->grouped);
    spool_close(&state->row_ends);
}

const input_format matrix_market_format = {"mtx",       true,     detect,
                                           open_market, read_row, close_market};
