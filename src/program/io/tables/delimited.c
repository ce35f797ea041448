/* Delimited text: CSV, TSV, and columns set apart by spaces. */
#include <inttypes.h>
#include <math.h>

#include "program/io/tables/table.h"
#include "program/io/text/quick_float.h"

enum { LONG_LINE_BYTES = 1 << 20 };

static ssk_status detect(reader *reader, bool *matches) {
    const read_options *options = &reader->options;
    *matches = false;
    if (options->shingle_unit)
        return SSK_OK;
    TRY(guess_delimiter(reader, &reader->scratch.record, matches));
    /* A file named as a table, or given a table's flags, gets a table's errors. */
    *matches |= has_extension(reader->source.name, ".csv") || options->decimal || options->header ||
                options->skip_columns || options->exact || options->dim || options->form;
    return SSK_OK;
}

/* Detection, if there was any, has left the delimiter in the record. */
static ssk_status open_table(reader *reader) {
    TRY(make_state(reader, sizeof(table_state)));
    table_state *table = reader->state;
    table->record = &reader->scratch.record;
    reader->form = reader->options.form ? reader->options.form : AS_VECTORS;
    reader->sparse = reader->form == AS_SETS;
    bool is_table;
    if (reader->options.format)
        TRY(guess_delimiter(reader, table->record, &is_table));
    char delimiter = table->record->delimiter;
    describe(reader, false, "delimiter", "%s",
             delimiter == ' '    ? "spaces"
             : delimiter == '\t' ? "tab"
                                 : (char[]){delimiter, 0});
    TRY(find_preamble(reader, table));
    TRY(assign_columns(reader, table));
    if (reader->form == AS_VECTORS)
        TRY(choose_number_style(reader, table));
    else if (reader->form == AS_BITS)
        TRY(choose_bit_notation(reader, table));
    else if (reader->form == AS_SETS)
        reader->dim = 0;
    table->is_plain = reader->form == AS_VECTORS && !reader->options.exact &&
                      strchr(",;|\t ", delimiter) && delimiter != table->style.decimal;
    return skip_records(reader, table->record, table->preamble, false);
}

static ssk_status bad_value(reader *reader, field field, size_t column) {
    field_kind kind = kind_of(field);
    if (kind == MISSING_FIELD)
        return bad_number(reader, field.text, column + 1);
    TRY(review_first_text(reader, field.text));
    const char *hint = kind == NUMBER_FIELD
                           ? "its decimal mark differs from the other rows'; see --decimal"
                       : reader->rows_read
                           ? "see --id-column and --skip-columns"
                           : "see --header, --id-column, --skip-columns, and for documents --field";
    return BAD_INPUT(reader, "column %zu: '%.*s' is not a number; %s", column + 1,
                     SHOWN(field.text), hint);
}

static ssk_status read_field(reader *reader, const table_state *table, size_t column,
                             row_builder *row) {
    field field = field_at(&reader->scratch.record, column);
    double value;
    span id;
    switch (table->roles[column]) {
    case VALUE_COLUMN:
        if (reader->form != AS_VECTORS)
            return add_item(row, (item){.text = field.text});
        row->items++;
        return parse_number(field.text, table->style, &value)
                   ? add_value(reader, row->batch, value, column + 1)
                   : bad_value(reader, field, column);
    case ID_COLUMN:
        return unquote(field, &reader->scratch.id, &id) ? add_id(reader, row->batch, id)
                                                        : out_of_memory(reader->context);
    case EMPTY_COLUMN:
        return field.text.length
                   ? BAD_INPUT(reader, "column %zu has a value, but is empty in the rows above",
                               column + 1)
                   : SSK_OK;
    default:
        return SSK_OK;
    }
}

/* An id may start with # too, so there the row's width decides. */
static bool is_comment(const table_state *table, const record *record) {
    span first = field_at(record, 0).text;
    if (!starts_with(first, "#") || field_at(record, 0).quoted)
        return false;
    return table->roles[0] == VALUE_COLUMN
               ? first.length == 1 || is_blank(first.text[1]) || first.text[1] == '#'
               : record->width == 1 && table->width > 1;
}

/* An id, a column that is skipped, or a number that is not quick. NULL leaves it to the general
 * way. */
static const char *take_other_field(const table_state *table, size_t column, span rest,
                                    char delimiter, float *to, span *id) {
    span text;
    double value;
    split_at(rest, delimiter, &text, &rest);
    if (!text.length || text.text[0] == '"' || contains(text, '\t') ||
        table->roles[column] == EMPTY_COLUMN)
        return NULL;
    if (table->roles[column] == ID_COLUMN)
        *id = trimmed(text);
    if (table->roles[column] != VALUE_COLUMN)
        return text.text + text.length;
    if (!parse_number(trimmed(text), table->style, &value) || !(fabs(value) < 1e38))
        return NULL;
    *to = (float)value;
    return text.text + text.length;
}

/* Most rows have bare numbers, which need not be split off first. False leaves the row to the
 * general way, with its messages. The line is padded. */
static bool take_plain_row(const table_state *table, span line, char delimiter, float *values,
                           span *id) {
    const char *at = line.text, *end = at + line.length, decimal = table->style.decimal;
    const uint8_t *roles = table->roles;
    for (size_t column = 0, width = table->width;; at++) {
        while (*at == ' ')
            at++;
        bool is_value = roles[column] == VALUE_COLUMN;
        const char *stop = is_value ? scan_float(at, decimal, values) : NULL;
        if (__builtin_expect(!stop || (*stop != delimiter && *stop), 0) &&
            !(stop = take_other_field(table, column, (span){at, (size_t)(end - at)}, delimiter,
                                      values, id)))
            return false;
        at = stop;
        values += is_value;
        if (++column == width)
            return at + strspn(at, " ") == end;
        if (!*at)
            return false;
    }
}

static ssk_status try_plain_row(reader *reader, row_batch *batch, bool *done) {
    const table_state *table = reader->state;
    const record *record = &reader->scratch.record;
    span id = {0}, line = record->line;
    *done = false;
    /* A copy of a long line of single digits would take more memory than it is worth. */
    if (!table->is_plain || (line.length > LONG_LINE_BYTES && line.length < 3 * reader->dim))
        return SSK_OK;
    reader->scratch.cell.size = 0;
    char *padded = ssk_extend(&reader->scratch.cell, line.length + FLOAT_PADDING, 1);
    float *values = ssk_extend(&batch->values, reader->dim, sizeof *values);
    if (!padded || !values)
        return out_of_memory(reader->context);
    memset(padded + line.length, 0, FLOAT_PADDING);
    line.text = memcpy(padded, line.text, line.length);
    *done = take_plain_row(table, line, record->delimiter, values, &id);
    batch->values.size -= *done ? 0 : reader->dim * sizeof *values;
    return *done && id.text ? add_id(reader, batch, id) : SSK_OK;
}

static ssk_status finish_table(reader *reader, const table_state *table) {
    uint64_t rows = next_row_number(reader);
    reader->ended = true;
    if (table->promised_rows && table->promised_rows != rows)
        return BAD_FILE(reader, "the first line promises %" PRIu64 " rows, but there are %" PRIu64,
                        table->promised_rows, rows);
    return SSK_OK;
}

static ssk_status read_record(reader *reader, row_batch *batch) {
    table_state *table = reader->state;
    record *record = &reader->scratch.record;
    for (;; reader->tallies[record->width ? COMMENT_LINES : BLANK_LINES]++) {
        bool done;
        TRY(text_next_line(&reader->text, &record->line));
        if (!record->line.text)
            return finish_table(reader, table);
        if (reader->rows_read == 0)
            table->first_line = reader->text.line;
        TRY(try_plain_row(reader, batch, &done));
        if (done)
            return SSK_OK;
        TRY(split_record(&reader->text, record));
        if (record->width && !is_comment(table, record))
            break;
    }
    if (!fits(record, table->width))
        return BAD_INPUT(reader, "the row has %zu columns, but line %" PRIu64 " has %zu%s",
                         record->width, table->first_line, table->width,
                         reader->options.form ? "" : "; for lists of ids, pass --as sets");
    /* An array that grows as the values come would need its size twice. */
    size_t room = reader->form == AS_VECTORS ? reader->dim * sizeof(float) : 0;
    if (!ssk_extend(&batch->values, room, 1))
        return out_of_memory(reader->context);
    batch->values.size -= room;
    row_builder row = begin_row(reader, batch);
    for (size_t column = 0; column < table->width; column++)
        TRY(read_field(reader, table, column, &row));
    return end_row(&row);
}

static ssk_status reorder_row(reader *reader, row_batch *batch) {
    const table_state *table = reader->state;
    float *values = (float *)((char *)batch->values.data + batch->values.size) - reader->dim;
    reader->scratch.cell.size = 0;
    if (!ssk_append(&reader->scratch.cell, values, reader->dim * sizeof *values))
        return out_of_memory(reader->context);
    for (size_t i = 0; i < reader->dim; i++)
        values[i] = ((const float *)reader->scratch.cell.data)[table->places[i]];
    return SSK_OK;
}

/* A stray quote may have joined many rows, which must not count as one bad record. */
static ssk_status read_row(reader *reader, row_batch *batch) {
    ssk_status status = read_record(reader, batch);
    if (status == SSK_INVALID_DATA && spans_lines(&reader->text)) {
        message cause = reader->context->message;
        reader->source.failed = true;
        return FAIL(reader->context, status, "%s" QUOTE_ADVICE, cause.text);
    }
    const table_state *table = reader->state;
    return !status && !reader->ended && table->places ? reorder_row(reader, batch) : status;
}

const input_format delimited_format = {
    "delimited", IS_TEXT | HAS_COLUMNS, detect, open_table, read_row, NULL, end_of_line};
