/* Matrix Market, array or coordinate. */
#include <inttypes.h>

#include "program/io/sparse/triplets.h"

typedef struct {
    bool dense, pattern;
    int mirror; /* 1 if symmetric, -1 if skew-symmetric, 0 if general */
    uint64_t rows, entries;
    triplet_store store;
} market_state;

static ssk_status detect(reader *reader, bool *matches) {
    span line;
    TRY(text_look(&reader->text, 256, &line));
    while (line.length && (is_space(*line.text) || (uint8_t)*line.text >= 0x80))
        line = after(line, 1);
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
    state->store.rows = state->rows;
    return check_claimed_rows(reader, state->rows, state->entries);
}

static ssk_status parse_entry(reader *reader, const market_state *state, span line, triplet *next) {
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
    triplet next = {.row = state->mirror < 0};
    span line;
    for (uint64_t i = 0; i < state->entries; i++) {
        TRY(next_content(reader, &line));
        if (!line.text)
            return BAD_INPUT(reader,
                             "the file is truncated after %" PRIu64 " of its %" PRIu64 " entries",
                             i, state->entries);
        TRY(parse_entry(reader, state, line, &next));
        triplet pair[2] = {next, {next.column, next.row, state->mirror * next.value}};
        size_t count = next.value == 0 ? 0 : state->mirror && next.row != next.column ? 2 : 1;
        TRY(spool_write(reader->context, &state->store.arrived, pair, count * sizeof next));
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

static ssk_status open_market(reader *reader) {
    TRY(make_state(reader, sizeof(market_state)));
    market_state *state = reader->state;
    TRY(begin_sparse_vectors(reader));
    restart_text(reader, false);
    TRY(read_banner(reader, state));
    TRY(read_sizes(reader, state));
    TRY(spool_open(reader->context, &state->store.arrived));
    TRY(spool_entries(reader, state));
    reader->text.line = 0;
    return group_triplets(reader->context, &state->store);
}

static ssk_status read_row(reader *reader, row_batch *batch) {
    return read_grouped_row(reader, &((market_state *)reader->state)->store, batch);
}

static void close_market(void *state) {
    close_triplets(&((market_state *)state)->store);
}

const input_format matrix_market_format = {"mtx",    IS_TEXT,      detect, open_market,
                                           read_row, close_market, NULL};
