/* Deciding which columns of a table are values. */
#include <inttypes.h>
#include <stdio.h>

#include "program/io/tables/table.h"

/* Fewer rows that count upwards could be chance. */
enum { MIN_COUNTING_ROWS = 8 };
/* Names seldom have as many. */
enum { BLANKS_IN_SENTENCE = 4 };
/* Rows of fewer numbers often point the same way, whatever they stand for. */
enum { COLUMNS_OF_AN_EMBEDDING = 16 };
/* Matching names takes several times their bytes. */
enum { MOST_NAMED_COLUMNS = 1 << 20 };

typedef struct {
    size_t rows;
    uint8_t *texts, *empties; /* for each column; the sample is short enough for a byte */
    size_t *blanks;           /* in each column's fields */
    size_t bytes[COLUMNS_OF_AN_EMBEDDING], all_bytes; /* of a narrow table's fields */
    bool rising; /* whether the first column does, in whole numbers */
    bool has_fractions;
    bool counting[2]; /* whether the first and the last column rise by one each row */
} column_survey;

static ssk_status survey_rows(reader *reader, table_state *table, column_survey *survey) {
    record *record = table->record;
    uint64_t previous[2] = {0};
    TRY(skip_records(reader, record, table->preamble, true));
    for (size_t index = 0; index == 0 || record->width; index++) {
        TRY(next_sampled(reader, record, index));
        if (record->width != table->width)
            continue;
        span ends[2] = {field_at(record, 0).text};
        for (size_t column = 0; column < table->width; column++) {
            field field = field_at(record, column);
            ends[1] = field.text;
            if (kind_of(field) == TEXT_FIELD)
                survey->texts[column]++;
            if (field.text.length == 0)
                survey->empties[column]++;
            for (size_t i = 0; i < field.text.length; i++)
                if (field.text.text[i] == ' ')
                    survey->blanks[column]++;
            survey->bytes[column % COLUMNS_OF_AN_EMBEDDING] += field.text.length;
            survey->all_bytes += field.text.length;
            survey->has_fractions |= column > 0 && contains(field.text, '.');
        }
        for (size_t side = 0; side < 2; side++) {
            uint64_t value;
            bool whole = parse_index(ends[side], &value);
            survey->counting[side] &= whole && (survey->rows == 0 || value == previous[side] + 1);
            survey->rising &= side || (whole && (survey->rows == 0 || value > previous[0]));
            previous[side] = value;
        }
        survey->rows++;
    }
    return SSK_OK;
}

/* With the header as the current record. R leaves out the name of its column of row names. */
static span name_of(const table_state *table, size_t column) {
    const record *header = table->record;
    size_t shift = header->width + 1 == table->width && !header->dropped;
    if (!table->has_header || !fits(header, table->width - shift))
        return (span){0};
    return column < shift ? span_of("") : field_at(header, column - shift).text;
}

/* pandas writes its index under no name, but never after the last named column. */
static bool is_named_as_id(const table_state *table, size_t column) {
    span name = name_of(table, column);
    return name.text && is_id_name(name) && (name.length || column < table->record->width);
}

size_t column_numbered(span wanted, size_t width) {
    uint64_t number = width;
    bool is_number = equals(wanted, "last") || parse_index(wanted, &number);
    return is_number && number - 1 < width ? number - 1 : SIZE_MAX;
}

static ssk_status find_column(reader *reader, const table_state *table, span wanted,
                              size_t *column) {
    if ((*column = column_numbered(wanted, table->width)) != SIZE_MAX)
        return SSK_OK;
    for (*column = 0; *column < table->width; ++*column) {
        span name = name_of(table, *column);
        if (name.text && name.length == wanted.length &&
            memcmp(name.text, wanted.text, name.length) == 0)
            return SSK_OK;
    }
    return FAIL(reader->context, SSK_INVALID_ARGUMENT,
                "%s has no column '%.*s'; its %zu columns count from 1", reader->source.name,
                SHOWN(wanted), table->width);
}

static ssk_status apply_flags(reader *reader, table_state *table) {
    size_t column;
    span name, rest = span_of(reader->options.skip_columns ? reader->options.skip_columns : "");
    while (rest.length) {
        split_at(rest, ',', &name, &rest);
        ssk_status status = find_column(reader, table, name, &column);
        if (!status)
            table->roles[column] = SKIPPED_COLUMN;
        /* With the dim known, one flag can serve labelled rows and queries without that column. */
        else if (!reader->options.dim)
            return status;
    }
    const char *id = reader->options.id_column;
    if (id && strcmp(id, "none") != 0) {
        TRY(find_column(reader, table, span_of(id), &column));
        table->roles[column] = ID_COLUMN;
        describe(reader, false, "ids", "column %zu", column + 1);
    }
    return SSK_OK;
}

/* Leaves a table as it is unless one column is best for each purpose. */
static bool pick_ranked_columns(reader *reader, table_state *table, const column_survey *survey) {
    const read_options *options = &reader->options;
    if (!options->rank_column || options->id_column || options->skip_columns || table->width < 3)
        return false;
    size_t picked[2] = {0};
    for (size_t purpose = 0; purpose < 2; purpose++) {
        int best = 0, ties = 1;
        for (size_t column = 0; column < table->width; column++) {
            int rank = options->rank_column(name_of(table, column), purpose);
            ties = rank > best ? 0 : ties + (rank == best);
            picked[purpose] = rank > best ? column : picked[purpose];
            best = rank > best ? rank : best;
        }
        if (ties)
            return false;
    }
    memset(table->roles, SKIPPED_COLUMN, table->width);
    for (size_t purpose = 0; purpose < 2; purpose++)
        table->roles[picked[purpose]] =
            2 * (size_t)survey->texts[picked[purpose]] > survey->rows && purpose == 0
                ? ID_COLUMN
                : VALUE_COLUMN;
    describe(reader, true, "columns", "only '%.*s' and '%.*s' (see --skip-columns)",
             SHOWN(name_of(table, picked[0])), SHOWN(name_of(table, picked[1])));
    return true;
}

static bool claim_id(reader *reader, table_state *table, size_t column, const char *reason) {
    if (table->roles[column] != VALUE_COLUMN)
        return false;
    table->roles[column] = ID_COLUMN;
    describe(reader, true, "ids", "column %zu, which %s (--id-column overrides)", column + 1,
             reason);
    return true;
}

static void guess_id(reader *reader, table_state *table, const column_survey *survey) {
    bool numbers_too = !reader->options.exact;
    for (size_t column = 0; numbers_too && column < table->width; column++)
        if (is_named_as_id(table, column) && claim_id(reader, table, column, "is named as an id"))
            return;
    for (size_t column = 0; column < table->width; column++)
        if (2 * (size_t)survey->texts[column] > survey->rows &&
            claim_id(reader, table, column, "holds text")) {
            reader->has_sentence_ids = survey->blanks[column] >= BLANKS_IN_SENTENCE * survey->rows;
            reader->has_wordy_ids =
                reader->has_sentence_ids ||
                (table->width <= COLUMNS_OF_AN_EMBEDDING &&
                 (survey->blanks[column] || 2 * survey->bytes[column] > survey->all_bytes));
            if (reader->has_sentence_ids)
                describe(
                    reader, true, "warning",
                    "column %zu holds sentences, but only the numbers are compared; to compare "
                    "the text, name its column with --field",
                    column + 1);
            return;
        }
    for (size_t side = 0; numbers_too && side < 2 && table->width >= 3 && survey->rows >= 2;
         side++) {
        size_t column = side ? table->width - 1 : 0;
        if (survey->counting[side] && survey->rows < MIN_COUNTING_ROWS)
            describe(reader, true, "ids",
                     "none, though column %zu counts upwards (--id-column %zu takes it)",
                     column + 1, column + 1);
        else if (survey->counting[side] && claim_id(reader, table, column, "counts upwards"))
            return;
    }
}

/* An index keeps rising when rows are left out, and a frame may have an id besides. */
static void point_out_index(reader *reader, const table_state *table, const column_survey *survey) {
    bool stands_out =
        survey->counting[0] ? survey->rows >= 3 : survey->has_fractions && survey->rows >= 5;
    if (table->roles[0] == VALUE_COLUMN && survey->rising && stands_out && table->width >= 2 &&
        !reader->options.exact && !reader->options.id_column)
        describe(reader, true, "values",
                 "include column 1, which rises as an index does (see --id-column and "
                 "--skip-columns)");
}

static ssk_status keep_names(reader *reader, const table_state *table) {
    if (reader->form != AS_VECTORS || reader->options.ignores_names || !name_of(table, 0).text)
        return SSK_OK;
    if (reader->dim > MOST_NAMED_COLUMNS) {
        describe(reader, true, "columns", "taken by their places, since they are over %d",
                 MOST_NAMED_COLUMNS);
        return SSK_OK;
    }
    for (size_t column = 0; column < table->width; column++) {
        field named = {name_of(table, column), .quoted = !reader->options.ignores_quotes};
        span name;
        if (table->roles[column] == VALUE_COLUMN &&
            !(unquote(named, &reader->scratch.cell, &name) &&
              ssk_append(&reader->column_names, name.text, name.length) &&
              ssk_append(&reader->column_names, "", 1)))
            return out_of_memory(reader->context);
    }
    return SSK_OK;
}

/* A table of another width is refused later, with more help. */
static ssk_status order_columns(reader *reader, table_state *table) {
    ssk_context *library = reader->context->library;
    if (!reader->options.columns.length || !reader->column_names.size)
        return SSK_OK;
    uint64_t *places = ssk_take_raw(&reader->memory, reader->dim, sizeof *places);
    if (!places)
        return out_of_memory(reader->context);
    if (ssk_match_columns(library, reader->options.columns, column_names_of(reader), reader->dim,
                          places))
        return BAD_INPUT(reader, "%s; --ignore-names takes the columns by their places",
                         ssk_message(library));
    for (size_t i = 0; i < reader->dim && !table->places; i++)
        table->places = places[i] != i ? places : NULL;
    if (table->places)
        describe(reader, true, "columns", "put in the order of the earlier rows, by their names");
    return SSK_OK;
}

ssk_status assign_columns(reader *reader, table_state *table) {
    column_survey survey = {.rising = true, .counting = {true, true}};
    survey.blanks = ssk_take(&reader->memory, table->width, sizeof *survey.blanks);
    survey.texts = ssk_take(&reader->memory, table->width, 1);
    survey.empties = ssk_take(&reader->memory, table->width, 1);
    table->roles = ssk_take(&reader->memory, table->width, 1);
    if (reader->memory.failed)
        return out_of_memory(reader->context);
    TRY(survey_rows(reader, table, &survey));
    TRY(skip_records(reader, table->record, table->preamble, true));
    if (table->has_header && table->record->delimiter != ' ' && table->record->width > table->width)
        return BAD_INPUT(
            reader, "the header has %zu columns, but the row below has %zu: values are missing",
            table->record->width, table->width);

    /* A sheet may start further right than column A. */
    for (size_t column = 0;
         survey.rows > 1 && survey.empties[column] == survey.rows && !name_of(table, column).length;
         column++)
        table->roles[column] = EMPTY_COLUMN;
    TRY(apply_flags(reader, table));
    if (!pick_ranked_columns(reader, table, &survey) && !reader->options.id_column)
        guess_id(reader, table, &survey);
    point_out_index(reader, table, &survey);
    for (size_t column = 0; column < table->width; column++) {
        span name = name_of(table, column);
        if (table->roles[column] == VALUE_COLUMN && name.length && is_id_name(name) &&
            !reader->options.exact)
            describe(reader, true, "values",
                     "include column %zu, '%.*s' (see --id-column and --skip-columns)", column + 1,
                     SHOWN(name));
        reader->dim += table->roles[column] == VALUE_COLUMN;
    }
    if (!reader->dim)
        return BAD_INPUT(reader, "no column of numbers is left");
    TRY(keep_names(reader, table));
    return order_columns(reader, table);
}
