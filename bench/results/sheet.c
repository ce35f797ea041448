#include "results/sheet.h"

#include <math.h>

#include "program/csv.h"

enum { MAX_HEADER_RECORDS = 20 };

static const number_style decimal_point = {'.', ','}, decimal_comma = {',', '.'};

static bool advance(sheet *sheet) {
    uint64_t blank_lines = 0;
    do
        must_io(next_record(&sheet->text, &sheet->record, &blank_lines));
    while (sheet->record.width && sheet->layout->typed_by_users &&
           starts_with(field_at(&sheet->record, 0).text, "#"));
    return sheet->record.width;
}

static field field_for(const sheet *sheet, size_t column) {
    size_t position = sheet->positions[column];
    return position < sheet->record.width ? field_at(&sheet->record, position)
                                          : (field){.text = span_of("")};
}

/* The layout's count if there is none of that name. */
static size_t column_named(const sheet_layout *layout, span name) {
    size_t column = 0;
    while (column < layout->count && !equals(name, layout->columns[column].name))
        column++;
    return column;
}

/* Returns how many of the required columns the current record names before it misses one. */
static size_t match_header(sheet *sheet) {
    const sheet_layout *layout = sheet->layout;
    for (size_t column = 0; column < layout->count; column++)
        sheet->positions[column] = SIZE_MAX;
    for (size_t i = 0; i < sheet->record.width; i++) {
        size_t column = column_named(layout, field_at(&sheet->record, i).text);
        if (column < layout->count)
            sheet->positions[column] = i;
    }
    size_t matched = 0;
    while (matched < layout->required && sheet->positions[matched] != SIZE_MAX)
        matched++;
    return matched;
}

static void find_header(sheet *sheet) {
    size_t closest = 0;
    for (const char *delimiter = ",;\t| "; *delimiter; delimiter++) {
        sheet->record.delimiter = *delimiter;
        text_rewind(&sheet->text, true);
        for (sheet->header_records = 1;
             sheet->header_records < MAX_HEADER_RECORDS && advance(sheet);
             sheet->header_records++) {
            closest = max_size(closest, match_header(sheet));
            sheet->header_width = sheet->record.width;
            if (closest == sheet->layout->required)
                return;
        }
    }
    die("%s: no header names the column '%s'", sheet->source.name,
        sheet->layout->columns[closest].name);
}

static void check_header(const sheet *sheet) {
    for (size_t i = 0; i < sheet->record.width; i++) {
        span name = field_at(&sheet->record, i).text;
        size_t column = column_named(sheet->layout, name);
        if (column < sheet->layout->count && sheet->positions[column] != i)
            DIE_AT(sheet, "the column '%.*s' appears twice", SHOWN(name));
        if (column == sheet->layout->count && name.length && sheet->layout->typed_by_users)
            tell("warning: %s: the column '%.*s' is not known, and is left out", sheet->source.name,
                 SHOWN(name));
    }
}

/* The first number that can be read in only one way settles the decimal mark. */
static void find_number_style(sheet *sheet) {
    sheet->style = decimal_point;
    while (!sheet->style_is_known && advance(sheet))
        for (size_t i = 0; i < sheet->layout->count && !sheet->style_is_known; i++) {
            span text = field_for(sheet, i).text;
            bool by_comma = parse_number(text, decimal_comma, NULL);
            sheet->style_is_known = !sheet->layout->columns[i].text_bytes &&
                                    by_comma != parse_number(text, decimal_point, NULL);
            if (sheet->style_is_known && by_comma)
                sheet->style = decimal_comma;
        }
    text_rewind(&sheet->text, false);
    for (size_t i = 0; i < sheet->header_records; i++)
        advance(sheet);
}

void open_sheet(sheet *opened, const char *path, const sheet_layout *layout) {
    *opened = (sheet){.layout = layout};
    must_io(source_open(&io, path, NULL, false, &opened->source));
    must_io(text_open(&opened->source, NULL, &opened->text));
    find_header(opened);
    check_header(opened);
    find_number_style(opened);
}

bool has_column(const sheet *sheet, const char *name) {
    return sheet->positions[column_named(sheet->layout, span_of(name))] != SIZE_MAX;
}

/* "100.000" is a hundred or a hundred thousand. A file with commas between its cells never has them
 * as its decimal mark. */
static bool is_ambiguous(const sheet *sheet, span text, double value) {
    double other;
    return !sheet->style_is_known && parse_number(text, decimal_comma, &other) && other != value &&
           !(sheet->record.delimiter == ',' && contains(text, ','));
}

static double number_in(const sheet *sheet, const column *column, span text) {
    double value;
    if (!parse_number(text, sheet->style, &value) || !(value >= 0))
        DIE_AT(sheet, "%s '%.*s' is not a number from 0 up", column->name, SHOWN(text));
    if (column->is_whole && is_ambiguous(sheet, text, value))
        DIE_AT(sheet, "%s '%.*s' can be read in two ways; write it without a point or a comma",
               column->name, SHOWN(text));
    if (column->is_whole && !(value < 0x1p63 && value == floor(value)))
        DIE_AT(sheet, "%s '%.*s' is not a whole number below 2^63", column->name, SHOWN(text));
    return value;
}

void clear_row(const sheet_layout *layout, void *row) {
    for (const column *column = layout->columns; column < layout->columns + layout->count; column++)
        if (column->text_bytes)
            memset((char *)row + column->offset, 0, column->text_bytes);
        else
            memcpy((char *)row + column->offset, &(double){NAN}, sizeof(double));
}

bool next_row(sheet *sheet, void *row) {
    if (!advance(sheet))
        return false;
    if (sheet->record.width > sheet->header_width)
        DIE_AT(sheet, "the row has %zu columns, but the header has %zu", sheet->record.width,
               sheet->header_width);
    clear_row(sheet->layout, row);
    for (size_t i = 0; i < sheet->layout->count; i++) {
        const column *column = &sheet->layout->columns[i];
        char *cell = (char *)row + column->offset;
        field field = field_for(sheet, i);
        span text = field.text;
        if (!text.length)
            continue;
        if (!column->text_bytes)
            memcpy(cell, &(double){number_in(sheet, column, text)}, sizeof(double));
        else if (unquote(field, &sheet->unquoted, &text))
            memcpy(cell, text.text, min_size(text.length, column->text_bytes - 1));
        else
            die("out of memory");
    }
    return true;
}

void close_sheet(sheet *sheet) {
    ssk_discard(&sheet->record.fields);
    ssk_discard(&sheet->unquoted);
    text_close(&sheet->text);
    source_close(&sheet->source);
}

static void print_number(FILE *stream, double value) {
    if (isfinite(value))
        fprintf(stream, value == floor(value) ? "%.0f" : "%.6g", value);
}

void write_number(FILE *stream, double value) {
    fputc(',', stream);
    print_number(stream, value);
}

void write_text(FILE *stream, const char *text) {
    fputc(',', stream);
    write_csv_text(stream, text);
}

void print_header(FILE *stream, const sheet_layout *layout) {
    for (size_t i = 0; i < layout->count; i++)
        fprintf(stream, "%s%c", layout->columns[i].name, i + 1 < layout->count ? ',' : '\n');
}

void print_row(FILE *stream, const sheet_layout *layout, const void *row) {
    for (size_t i = 0; i < layout->count; i++) {
        const void *cell = (const char *)row + layout->columns[i].offset;
        if (layout->columns[i].text_bytes)
            write_csv_text(stream, cell);
        else
            print_number(stream, *(const double *)cell);
        fputc(i + 1 < layout->count ? ',' : '\n', stream);
    }
}
