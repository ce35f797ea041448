#include "program/io/text/cells.h"

typedef struct {
    size_t cells[JSON_OTHER + 1]; /* that are not empty, by kind */
    size_t number_lists, string_lists;
    cell_kind first_kind;
    bool first_has_strings;
    bit_survey items;
} cell_survey;

list_kind kind_of_list(reader *reader, span text) {
    item_list list = list_in(text);
    size_t numbers = 0, strings = 0;
    bool has_fraction = false;
    for (item item; next_item(&list, &reader->scratch.item, &item);) {
        bool stands_in = list.is_bracketed && (equals(item.text, "...") || is_missing(item.text));
        if (!item.is_string && !stands_in && !parse_number(item.text, plain_numbers, NULL))
            return NO_LIST;
        *(item.is_string ? &strings : &numbers) += 1;
        has_fraction |= contains(item.text, '.');
    }
    if (list.is_broken)
        return NO_LIST;
    return strings                                               ? STRING_LIST
           : numbers >= 2 && (list.is_bracketed || has_fraction) ? NUMBER_LIST
                                                                 : NO_LIST;
}

static void survey_cell(reader *reader, cell cell, cell_survey *survey) {
    if (cell.kind == JSON_OTHER || !trimmed(list_in(cell.text).rest).length)
        return;
    list_kind kind = kind_of_list(reader, cell.text);
    survey->cells[cell.kind]++;
    survey->number_lists += cell.kind == TEXT_CELL && kind == NUMBER_LIST;
    survey->string_lists += cell.kind == TEXT_CELL && kind == STRING_LIST;
    bool first = survey->items.rows++ == 0;
    if (first) {
        survey->first_kind = cell.kind;
        survey->first_has_strings = kind == STRING_LIST;
    }
    item_list list = list_in(cell.text);
    bool of_bits = reader->options.form == AS_BITS;
    for (item item; (first || of_bits) && next_item(&list, &reader->scratch.item, &item);) {
        survey->items.first_row_items += first;
        if (of_bits)
            survey_bits(&survey->items, item.text);
    }
}

static ssk_status guess_form(reader *reader, const cell_survey *survey) {
    size_t texts = survey->cells[TEXT_CELL];
    if (survey->first_kind == JSON_NUMBER && !texts && !survey->cells[JSON_ARRAY])
        return BAD_INPUT(reader, "%s is one number; if it is a hash, pass --as packed-bits",
                         reader->cell_name);
    if (survey->first_kind == JSON_ARRAY) {
        reader->form = survey->first_has_strings ? AS_SETS : AS_VECTORS;
        if (survey->first_has_strings)
            describe(reader, true, "rows are", "sets of the strings in %s", reader->cell_name);
    } else if (2 * survey->number_lists > texts && !reader->is_surely_text) {
        reader->form = AS_VECTORS;
        describe(reader, true, "rows are", "vectors, in %s (--shingle reads them as text)",
                 reader->cell_name);
    } else {
        reader->form = AS_DOCUMENTS;
        if (2 * survey->string_lists > texts && !reader->is_surely_text)
            describe(reader, true, "warning",
                     "%s holds lists, which are read as text; for tokens, pass --as sets",
                     reader->cell_name);
    }
    return SSK_OK;
}

ssk_status settle_cells(reader *reader, cell_reader *next_cell) {
    cell_survey survey = {0};
    uint64_t first_line = reader->text.lines_read + 1;
    for (size_t i = 0; !is_beyond_sample(reader, i) && !reader->ended; i++) {
        cell cell;
        ssk_status status = next_cell(reader, &cell);
        if (status && !spares_sample(reader, status))
            return status;
        if (!status && !reader->ended)
            survey_cell(reader, cell, &survey);
    }
    reader->text.line = first_line;
    if (!(reader->form = reader->options.form))
        TRY(guess_form(reader, &survey));
    if (reader->form == AS_DOCUMENTS)
        begin_documents(reader);
    if ((reader->sparse = reads_sets(reader)))
        return SSK_OK;
    if (reader->form == AS_BITS)
        return settle_bits(reader, &survey.items);
    reader->dim = survey.items.first_row_items;
    return reader->dim ? SSK_OK
                       : BAD_INPUT(reader, "%s holds no plain list of values", reader->cell_name);
}

ssk_status read_cell_row(reader *reader, cell_reader *next_cell, row_batch *batch) {
    cell cell;
    TRY(next_cell(reader, &cell));
    if (reader->ended)
        return SSK_OK;
    if (cell.id.text)
        TRY(add_id(reader, batch, cell.id));
    bool documents = reader->form == AS_DOCUMENTS;
    /* Only a path through a list makes a misfit of a list. */
    if (cell.kind == JSON_OTHER && starts_with(cell.text, "["))
        return BAD_INPUT(reader, "%s leads through a list to %s", reader->cell_name,
                         reader->options.form
                             ? "more lists, which only --as sets joins"
                             : "another list, not text; name the field in it, or pass --as");
    if (documents ? cell.kind != TEXT_CELL : cell.kind == JSON_OTHER)
        return BAD_INPUT(reader, "%s is %.*s, not %s", reader->cell_name, SHOWN(cell.text),
                         documents ? "text" : "a list");
    if (documents)
        return add_document(reader, batch, cell.text);
    TRY(review_first_text(reader, cell.text));
    row_builder row = begin_row(reader, batch);
    row.only_json = cell.kind != TEXT_CELL;
    TRY(add_list(&row, cell.text));
    return end_row(&row);
}
