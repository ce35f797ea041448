/* A table in which one column holds each row: a document, or a vector written in one cell. */
#include <inttypes.h>

#include "program/io/tables/table.h"
#include "program/io/text/cells.h"

enum { MAX_TITLES = 16, CHECKED_ROWS = 4 };
#define DELIMITERS ",\t;|"

typedef struct {
    size_t preamble; /* records before the data */
    bool has_header;
    size_t width, column, id_column; /* SIZE_MAX without ids */
} cell_table;

static const char *wanted_name(const reader *reader) {
    return reader->options.field ? reader->options.field : "text";
}

static size_t column_named(const record *header, const char *name) {
    for (size_t column = 0; column < header->width; column++)
        if (equals(field_at(header, column).text, name))
            return column;
    return SIZE_MAX;
}

static bool has_numbers(const record *record) {
    for (size_t column = 0; column < record->width; column++)
        if (kind_of(field_at(record, column)) == NUMBER_FIELD)
            return true;
    return false;
}

/* Prose can have the word "text" between commas too. */
static ssk_status rows_confirm(reader *reader, record *record, bool *found) {
    size_t width = record->width, rows = 0;
    for (*found = width > 1; *found && rows < CHECKED_ROWS; rows++) {
        TRY(next_sampled(reader, record, 0));
        if (!record->width)
            break;
        *found = fits(record, width);
    }
    *found = *found && rows;
    return SSK_OK;
}

static ssk_status find_named(reader *reader, record *record, cell_table *table, bool *found) {
    const char *name = reader->source.name;
    bool is_table = reader->options.field || reader->options.format || has_extension(name, ".csv");
    for (size_t index = 0; index < MAX_TITLES && (index == 0 || record->width); index++) {
        TRY(next_sampled(reader, record, index));
        is_table |= index == 0 && starts_with(record->line, "sep=");
        *table = (cell_table){.preamble = index + 1,
                              .has_header = true,
                              .width = record->width,
                              .column = column_named(record, wanted_name(reader))};
        if (table->column == SIZE_MAX || has_numbers(record))
            continue;
        *found = is_table || (record->width > 1 && (index == 0 || has_extension(name, ".tsv")));
        return *found ? SSK_OK : rows_confirm(reader, record, found);
    }
    return SSK_OK;
}

/* A name is one word, and stands above longer text. */
static ssk_status find_numbered(reader *reader, record *record, cell_table *table, bool *found) {
    size_t said = header_rows(reader);
    TRY(skip_records(reader, record, said == SIZE_MAX ? 1 : max_size(said, 1), true));
    *table = (cell_table){
        .width = record->width + record->dropped,
        .column = column_numbered(span_of(reader->options.field), record->width + record->dropped)};
    /* A single column is taken only once the last delimiter has been tried. */
    bool is_unsplit = table->width == 1 && record->delimiter != ',' && !reader->options.delimiter;
    if (!record->width || table->column == SIZE_MAX || is_unsplit)
        return SSK_OK;
    span first = field_at(record, table->column).text;
    bool may_be_name =
        !contains(first, ' ') && !list_in(first).is_bracketed && !has_numbers(record);
    bool is_above_text = false;
    size_t rows = 0, fitting = 0;
    for (; rows < CHECKED_ROWS; rows++) {
        ssk_status status = next_sampled(reader, record, 0);
        if (status && !spares_sample(reader, status))
            return status;
        if (!status && !record->width)
            break;
        if (status || !fits(record, table->width))
            continue;
        fitting++;
        is_above_text |= contains(field_at(record, table->column).text, ' ');
    }
    *found = 2 * fitting >= rows;
    table->preamble = said != SIZE_MAX ? said : may_be_name && is_above_text;
    table->has_header = table->preamble > 0;
    return SSK_OK;
}

/* The only one of a record's cells that is a list in brackets, or SIZE_MAX. */
static ssk_status column_of_lists(reader *reader, const record *record, size_t *found) {
    size_t count = 0;
    for (size_t column = 0; column < record->width; column++) {
        span text;
        if (!unquote(field_at(record, column), &reader->scratch.cell, &text))
            return out_of_memory(reader->context);
        list_kind kind = list_in(text).is_bracketed ? kind_of_list(reader, text) : NO_LIST;
        if (kind == NUMBER_LIST || (kind == STRING_LIST && reader->options.form))
            *found = column, count++;
    }
    *found = count == 1 ? *found : SIZE_MAX;
    return SSK_OK;
}

static ssk_status find_lists(reader *reader, record *record, cell_table *table, bool *found) {
    bool is_table = reader->options.form || has_extension(reader->source.name, ".csv");
    for (size_t index = 0, above = 0; index < (is_table ? MAX_TITLES : 2); index++) {
        TRY(next_sampled(reader, record, index));
        *table = (cell_table){index, index && above == record->width, record->width, 0, 0};
        TRY(column_of_lists(reader, record, &table->column));
        if ((*found = table->column != SIZE_MAX) || !record->width)
            break;
        above = record->width;
    }
    return SSK_OK;
}

/* Tries each delimiter. */
static ssk_status search_with(reader *reader, cell_table *table, bool *found,
                              const char *delimiters,
                              ssk_status (*find)(struct reader *, record *, cell_table *, bool *)) {
    record *record = &reader->scratch.record;
    char named[2] = "";
    if (reader->options.delimiter)
        TRY(named_delimiter(reader, named));
    for (const char *delimiter = *named ? named : delimiters; *delimiter && !*found; delimiter++) {
        record->delimiter = *delimiter;
        restart_text(reader, true);
        ssk_status status = find(reader, record, table, found);
        *found = *found && !status;
        if (status && !spares_sample(reader, status))
            return status;
    }
    return SSK_OK;
}

/* With --as, the text is the last thing meant. */
static ssk_status find_column(reader *reader, cell_table *table, bool *found) {
    const read_options *options = &reader->options;
    bool takes_lists = !options->field && !options->shingle_unit && !options->normalize;
    *found = false;
    if (options->form && takes_lists)
        TRY(search_with(reader, table, found, DELIMITERS, find_lists));
    if (options->field || options->form == AS_GUESSED || options->form == AS_SETS)
        TRY(search_with(reader, table, found, DELIMITERS, find_named));
    /* Without a header to go by, the commas of prose are the likeliest to mislead. */
    if (options->field)
        TRY(search_with(reader, table, found, "\t;|,", find_numbered));
    if (!options->form && takes_lists)
        TRY(search_with(reader, table, found, DELIMITERS, find_lists));
    return SSK_OK;
}

/* A column of numbers may be called "text" too. */
static ssk_status detect(reader *reader, bool *matches) {
    const read_options *options = &reader->options;
    record *record = &reader->scratch.record;
    cell_table table;
    if ((*matches = options->field))
        return SSK_OK;
    TRY(find_column(reader, &table, matches));
    if (!*matches)
        return SSK_OK;
    ssk_status status = skip_records(reader, record, table.preamble + 1, true);
    if (status || table.column >= record->width)
        return spares_sample(reader, status) ? SSK_OK : status;
    field first = field_at(record, table.column);
    if (kind_of_list(reader, first.text) == NUMBER_LIST)
        return SSK_OK;
    *matches = options->dim || options->skip_columns || options->id_column
                   ? options->shingle_unit != SSK_NO_SHINGLES || options->form == AS_SETS
                   : kind_of(first) != NUMBER_FIELD;
    return SSK_OK;
}

static ssk_status find_id(reader *reader, cell_table *table) {
    const record *header = &reader->scratch.record;
    const char *wanted =
        reader->options.id_field ? reader->options.id_field : reader->options.id_column;
    table->id_column = table->has_header ? column_named(header, wanted ? wanted : "id") : SIZE_MAX;
    if (wanted && table->id_column == SIZE_MAX)
        table->id_column = column_numbered(span_of(wanted), table->width);
    if (wanted && table->id_column == SIZE_MAX && strcmp(wanted, "none") != 0)
        return BAD_INPUT(reader, "no column is named '%s'", wanted);
    for (size_t column = 0; !wanted && table->id_column == SIZE_MAX && column < table->width;
         column++)
        if (column != table->column &&
            (table->has_header ? is_id_name(field_at(header, column).text)
                               : table->width == 2 && !reader->options.field))
            table->id_column = column;
    if (table->id_column != SIZE_MAX)
        describe(reader, !wanted, "ids", "column %zu (--id-field names another, or none)",
                 table->id_column + 1);
    return SSK_OK;
}

/* Many writers of TSV leave quotes as they are, and two such quotes swallow the rows between. */
static bool quotes_a_row(const record *record) {
    size_t tabs = 0, at = record->delimiter == '\t' ? record->line.length : 0;
    for (; at && record->line.text[at - 1] != '\n' && record->line.text[at - 1] != '\r'; at--)
        tabs += record->line.text[at - 1] == '\t';
    return tabs && tabs + 1 == record->width + record->dropped;
}

static ssk_status next_cell(reader *reader, cell *found) {
    const cell_table *table = reader->state;
    reading_scratch *scratch = &reader->scratch;
    record *record = &scratch->record;
    TRY(next_record(&reader->text, record, &reader->tallies[BLANK_LINES]));
    if ((reader->ended = record->width == 0))
        return SSK_OK;
    /* It has swallowed the rest of the file, which must not count as one bad record. */
    if (record->open_quote)
        return BAD_FILE(reader, "a quote is not closed" QUOTE_ADVICE);
    if (!fits(record, table->width) && spans_lines(&reader->text))
        return BAD_FILE(reader,
                        "a quote joins this line and those up to line %" PRIu64
                        ", but they make no row" QUOTE_ADVICE,
                        reader->text.lines_read);
    reader->tallies[QUOTED_ROWS] += spans_lines(&reader->text) && quotes_a_row(record);
    if (!fits(record, table->width))
        return BAD_INPUT(reader,
                         "the row has %zu columns, but the header has %zu; text that holds "
                         "the delimiter needs quotes",
                         record->width, table->width);
    *found = (cell){.kind = TEXT_CELL};
    return unquote(field_at(record, table->column), &scratch->cell, &found->text) &&
                   (table->id_column == SIZE_MAX ||
                    unquote(field_at(record, table->id_column), &scratch->id, &found->id))
               ? SSK_OK
               : out_of_memory(reader->context);
}

static ssk_status open_table(reader *reader) {
    TRY(make_state(reader, sizeof(cell_table)));
    cell_table *table = reader->state;
    record *record = &reader->scratch.record;
    bool found;
    TRY(find_column(reader, table, &found));
    if (!found && is_in_base(span_of(wanted_name(reader)), 10))
        return FAIL(reader->context, SSK_INVALID_DATA,
                    "%s: the first rows have no column %s; see --delimiter, for titles --header, "
                    "and for stray quotes --quote none",
                    reader->source.name, wanted_name(reader));
    if (!found)
        return FAIL(reader->context, SSK_INVALID_DATA,
                    "%s: no column is named '%s'; --field takes the name or the number of the one "
                    "to sketch",
                    reader->source.name, wanted_name(reader));
    TRY(skip_records(reader, record, table->preamble, true));
    digest_header(reader, record, table->has_header);
    bool is_numbered =
        reader->options.field &&
        !(table->has_header && column_named(record, reader->options.field) != SIZE_MAX);
    if (is_numbered && !table->preamble)
        describe(reader, !reader->options.header, "header", "none (see --header)");
    if (table->preamble > (table->has_header && !is_numbered))
        describe(reader, true, "header", "skipped up to line %" PRIu64 ", '%.*s'",
                 reader->text.line, SHOWN(record->line));
    snprintf(reader->cell_name, sizeof reader->cell_name, "column %zu", table->column + 1);
    TRY(find_id(reader, table));
    record->has_long_fields = true;
    TRY(settle_cells(reader, next_cell));
    if (reader->form == AS_DOCUMENTS || reader->options.form)
        describe(reader, !reader->options.field, "rows are", "%sin %s (--field names another)",
                 reader->form == AS_DOCUMENTS ? "documents, " : "", reader->cell_name);
    record->has_long_fields = false;
    TRY(skip_records(reader, record, table->preamble, false));
    record->has_long_fields = true;
    return SSK_OK;
}

static ssk_status read_row(reader *reader, row_batch *batch) {
    return read_cell_row(reader, next_cell, batch);
}

const input_format cell_table_format = {
    "text-column",     IS_TEXT | HAS_COLUMNS | HAS_FIELDS, detect, open_table, read_row, NULL,
    end_of_quoted_line};
