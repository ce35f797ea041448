/* Delimited text: CSV, TSV, and columns set apart by spaces. */
#include <inttypes.h>

#include "program/io/table.h"

static ssk_status detect(reader *reader, bool *matches) {
    const read_options *options = &reader->options;
    *matches = false;
    if (options->shingle_unit)
        return SSK_OK;
    record record = {0};
    ssk_status status = guess_delimiter(reader, &record, matches);
    ssk_discard(&record.fields);
    /* A file named as a table, or given a table's flags, gets a table's errors. */
    *matches |= has_extension(reader, ".csv") || options->decimal || options->header ||
                options->skip_columns || options->exact || options->dim;
    return status;
}

static ssk_status open_table(reader *reader) {
    TRY(make_state(reader, sizeof(table_state)));
    table_state *table = reader->state;
    bool is_table;
    TRY(guess_delimiter(reader, &table->record, &is_table));
    char delimiter = table->record.delimiter;
    describe(reader, false, "delimiter", "%s",
             delimiter == ' '    ? "spaces"
             : delimiter == '\t' ? "tab"
                                 : (char[]){delimiter, 0});
    TRY(find_preamble(reader, table));
    TRY(assign_columns(reader, table));
    TRY(choose_number_style(reader, table));
    return skip_records(reader, &table->record, table->preamble, false);
}

static ssk_status bad_value(reader *reader, field field, size_t column) {
    field_kind kind = kind_of(field);
    if (kind == MISSING_FIELD)
        return bad_number(reader, field.text, column + 1);
    const char *hint = kind == NUMBER_FIELD
                           ? "its decimal mark differs from the other rows'; see --decimal"
                       : reader->rows_read
                           ? "see --id-column and --skip-columns"
                           : "see --header, --id-column, --skip-columns, and for documents --field";
    return BAD_INPUT(reader, "column %zu: '%.*s' is not a number; %s", column + 1,
                     SHOWN(field.text), hint);
}

static ssk_status read_field(reader *reader, table_state *table, size_t column, row_batch *batch) {
    field field = field_at(&table->record, column);
    double value;
    switch (table->roles[column]) {
    case VALUE_COLUMN:
        return parse_number(field.text, table->style, &value)
                   ? add_value(reader, batch, value, column + 1)
                   : bad_value(reader, field, column);
    case ID_COLUMN:
        table->id.size = 0;
        return append_unquoted(&table->id, field) ? add_id(reader, batch, span_of(table->id.data))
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
static bool is_comment(const table_state *table) {
    const record *record = &table->record;
    span first = field_at(record, 0).text;
    if (!starts_with(first, "#") || field_at(record, 0).quoted)
        return false;
    return table->roles[0] == VALUE_COLUMN
               ? first.length == 1 || is_blank(first.text[1]) || first.text[1] == '#'
               : record->width == 1 && table->width > 1;
}

static ssk_status finish_table(reader *reader, const table_state *table) {
    reader->ended = true;
    if (table->comment_lines)
        describe(reader, true, "comment lines", "%" PRIu64 " skipped", table->comment_lines);
    if (table->promised_rows && table->promised_rows != reader->rows_read)
        return BAD_INPUT(reader, "the first line promises %" PRIu64 " rows, but there are %" PRIu64,
                         table->promised_rows, reader->rows_read);
    return SSK_OK;
}

static ssk_status read_row(reader *reader, row_batch *batch) {
    table_state *table = reader->state;
    record *record = &table->record;
    for (;; table->comment_lines++) {
        TRY(next_record(&reader->text, record, &reader->blank_lines));
        if (!record->width)
            return finish_table(reader, table);
        if (!is_comment(table))
            break;
    }
    if (reader->rows_read == 0)
        table->first_line = reader->text.line;
    /* Empty fields at the end count where the table has columns for them. */
    if (record->width > table->width || record->width + record->dropped < table->width)
        return BAD_INPUT(reader, "the row has %zu columns, but line %" PRIu64 " has %zu",
                         record->width, table->first_line, table->width);
    for (size_t column = 0; column < table->width; column++)
        TRY(read_field(reader, table, column, batch));
    return SSK_OK;
}

static void close_table(void *opaque) {
    table_state *table = opaque;
    ssk_discard(&table->record.fields);
    ssk_discard(&table->id);
}

const input_format delimited_format = {"delimited", true,     detect,
                                       open_table,  read_row, close_table};
