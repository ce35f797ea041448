/* One set a line, as any number of delimited items, with an optional id before them. */
#include "program/io/tables/table.h"

typedef struct {
    bool has_header, has_ids;
    bool are_cells; /* each field is a list of its own, as after an id and a tab */
} list_layout;

static ssk_status detect(reader *reader, bool *matches) {
    *matches = reader->options.form == AS_SETS;
    return SSK_OK;
}

static ssk_status choose_delimiter(reader *reader, record *record) {
    static const char candidates[] = "\t,; ";
    if (reader->options.delimiter)
        return named_delimiter(reader, &record->delimiter);
    size_t best = strlen(candidates) - 1;
    record->delimiter = ' ';
    for (size_t index = 0; index == 0 || record->width; index++) {
        TRY(next_sampled(reader, record, index));
        for (size_t i = 0; record->width && i < best; i++)
            best = contains(record->line, candidates[i]) ? i : best;
    }
    record->delimiter = candidates[best];
    return SSK_OK;
}

typedef struct {
    size_t rows, widest;
    size_t first_words, other_words, other_integers; /* below the first row */
    bool header_names_id, header_has_integers, has_inner_lists;
} list_survey;

static void survey_record(const record *record, list_survey *survey) {
    for (size_t column = 0; column < record->width; column++) {
        span text = field_at(record, column).text;
        uint64_t value;
        bool negative, whole = parse_integer(text, &value, &negative);
        if (survey->rows == 0)
            survey->header_has_integers |= whole;
        else if (column == 0)
            survey->first_words += !whole;
        else if (text.length)
            *(whole ? &survey->other_integers : &survey->other_words) += 1;
        survey->has_inner_lists |= column == 1 && (contains(text, ' ') || contains(text, ','));
    }
    if (survey->rows++ == 0)
        survey->header_names_id = is_one_of(field_at(record, 0).text,
                                            (const char *const[]){"", "id", "Unnamed: 0", NULL}) ||
                                  ends_with(field_at(record, 0).text, "_id");
    survey->widest = max_size(survey->widest, record->width);
}

static ssk_status choose_layout(reader *reader, const list_survey *survey, list_layout *layout) {
    const char *header = reader->options.header, *id = reader->options.id_column;
    if (id && strcmp(id, "1") != 0 && strcmp(id, "none") != 0)
        return FAIL(reader->context, SSK_INVALID_ARGUMENT,
                    "%s is read as lists, so --id-column can be 1 or none", reader->source.name);
    bool of_integers = survey->other_integers && !survey->other_words;
    bool named = survey->rows > 1 && survey->header_names_id;
    layout->has_header =
        header ? *header == 'y' : named || (of_integers && !survey->header_has_integers);
    layout->are_cells = survey->widest == 2 && survey->has_inner_lists &&
                        (reader->scratch.record.delimiter == '\t' || (named && layout->has_header));
    layout->has_ids = id ? *id == '1'
                         : (named && layout->has_header) || layout->are_cells ||
                               (of_integers && survey->first_words + 1 == survey->rows);
    if (layout->has_header)
        describe(reader, !header, "header", "skipped (--header no keeps it)");
    describe(reader, !id && (layout->has_ids || survey->first_words), "ids", "%s",
             layout->has_ids ? "the first item of each line (--id-column none keeps it in the set)"
                             : "none (--id-column 1 takes the first item of each line)");
    return SSK_OK;
}

static ssk_status open_lists(reader *reader) {
    TRY(make_state(reader, sizeof(list_layout)));
    list_layout *layout = reader->state;
    record *record = &reader->scratch.record;
    list_survey survey = {0};
    reader->form = AS_SETS;
    reader->sparse = true;
    if (reader->options.skip_columns)
        return FAIL(reader->context, SSK_INVALID_ARGUMENT,
                    "%s is read as lists, which have no columns to skip; see --format csv",
                    reader->source.name);
    TRY(choose_delimiter(reader, record));
    restart_text(reader, true);
    for (size_t index = 0; index == 0 || record->width; index++) {
        TRY(next_sampled(reader, record, index));
        if (record->width)
            survey_record(record, &survey);
    }
    TRY(choose_layout(reader, &survey, layout));
    return skip_records(reader, record, layout->has_header, false);
}

static ssk_status read_row(reader *reader, row_batch *batch) {
    const list_layout *layout = reader->state;
    record *record = &reader->scratch.record;
    TRY(next_filled_line(reader, &record->line));
    if (reader->ended)
        return SSK_OK;
    TRY(split_record(&reader->text, record));
    if (record->open_quote && record->delimiter != ' ')
        return BAD_FILE(reader, "a quote is not closed within %d lines" QUOTE_ADVICE,
                        MAX_RECORD_LINES);
    row_builder row = begin_row(reader, batch);
    for (size_t column = 0; column < max_size(record->width, 1); column++) {
        span text;
        if (!unquote(field_at(record, column), &reader->scratch.cell, &text))
            return out_of_memory(reader->context);
        if (column == 0 && layout->has_ids)
            TRY(add_id(reader, batch, text));
        else if (layout->are_cells)
            TRY(add_list(&row, text));
        else if (text.length)
            TRY(add_item(&row, (item){.text = text}));
    }
    return end_row(&row);
}

const input_format lists_format = {
    "lists", IS_TEXT | HAS_COLUMNS, detect, open_lists, read_row, NULL, end_of_line};
