/* Documents in one column of delimited text, found by its name in the header. */
#include "program/io/table.h"

typedef struct {
    record record;
    size_t width, text_column, id_column; /* SIZE_MAX without ids */
    buffer unquoted;
} document_table;

static const char *text_name(const reader *reader) {
    return reader->options.field ? reader->options.field : "text";
}

static size_t column_named(const record *header, const char *name) {
    for (size_t column = 0; column < header->width; column++)
        if (equals(field_at(header, column).text, name))
            return column;
    return SIZE_MAX;
}

/* Tries each delimiter on the first record. */
static ssk_status find_header(reader *reader, record *header, bool *found) {
    *found = false;
    for (const char *delimiter = ",\t;|"; *delimiter && !*found; delimiter++) {
        header->delimiter = *delimiter;
        TRY(skip_records(reader, header, 1, true));
        *found = column_named(header, text_name(reader)) != SIZE_MAX &&
                 (header->width > 1 || reader->options.field || has_extension(reader, ".csv"));
        for (size_t column = 0; column < header->width; column++)
            *found = *found && kind_of(field_at(header, column)) != NUMBER_FIELD;
    }
    return SSK_OK;
}

/* A column of numbers may be called "text" too. */
static ssk_status detect(reader *reader, bool *matches) {
    record record = {0};
    ssk_status status = find_header(reader, &record, matches);
    size_t column = column_named(&record, text_name(reader));
    if (!status && *matches && !reader->options.field) {
        status = next_sampled(reader, &record, 0);
        bool holds_text =
            status || column >= record.width || kind_of(field_at(&record, column)) != NUMBER_FIELD;
        *matches =
            !reader->options.dim && !reader->options.skip_columns && !reader->options.id_column
                ? holds_text
                : reader->options.shingle_unit != SSK_NO_SHINGLES;
    }
    ssk_discard(&record.fields);
    return status;
}

static ssk_status find_id(reader *reader, document_table *table) {
    const char *wanted = reader->options.id_field;
    table->id_column = column_named(&table->record, wanted ? wanted : "id");
    if (wanted && table->id_column == SIZE_MAX && strcmp(wanted, "none") != 0)
        return BAD_INPUT(reader, "no column is named '%s'", wanted);
    for (size_t column = 0; !wanted && table->id_column == SIZE_MAX && column < table->width;
         column++)
        if (column != table->text_column && is_id_name(field_at(&table->record, column).text))
            table->id_column = column;
    if (table->id_column != SIZE_MAX)
        describe(reader, !wanted, "ids", "column %zu (--id-field names another)",
                 table->id_column + 1);
    return SSK_OK;
}

static ssk_status open_table(reader *reader) {
    TRY(make_state(reader, sizeof(document_table)));
    document_table *table = reader->state;
    bool found;
    TRY(find_header(reader, &table->record, &found));
    if (!found)
        return BAD_INPUT(reader, "no column is named '%s'; --field names the one with the text",
                         text_name(reader));
    table->width = table->record.width;
    table->text_column = column_named(&table->record, text_name(reader));
    describe(reader, !reader->options.field, "rows are",
             "documents, in column %zu (--field names another)", table->text_column + 1);
    begin_documents(reader);
    TRY(find_id(reader, table));
    return skip_records(reader, &table->record, 1, false);
}

static ssk_status add_column(reader *reader, document_table *table, size_t column, row_batch *batch,
                             ssk_status (*add)(struct reader *, row_batch *, span)) {
    table->unquoted.size = 0;
    return append_unquoted(&table->unquoted, field_at(&table->record, column))
               ? add(reader, batch, span_of(table->unquoted.data))
               : out_of_memory(reader->context);
}

static ssk_status read_row(reader *reader, row_batch *batch) {
    document_table *table = reader->state;
    record *record = &table->record;
    TRY(next_record(&reader->text, record, &reader->blank_lines));
    reader->ended = record->width == 0;
    if (reader->ended)
        return SSK_OK;
    if (record->open_quote)
        return BAD_INPUT(reader, "a quote is not closed within %d lines", MAX_RECORD_LINES);
    if (record->width > table->width || record->width + record->dropped < table->width)
        return BAD_INPUT(reader,
                         "the row has %zu columns, but the header has %zu; text that holds "
                         "the delimiter needs quotes",
                         record->width, table->width);

    if (table->id_column != SIZE_MAX)
        TRY(add_column(reader, table, table->id_column, batch, add_id));
    return add_column(reader, table, table->text_column, batch, add_document);
}

static void close_table(void *opaque) {
    document_table *table = opaque;
    ssk_discard(&table->record.fields);
    ssk_discard(&table->unquoted);
}

const input_format document_table_format = {"text-column", true,     detect,
                                            open_table,    read_row, close_table};
