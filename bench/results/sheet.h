/* A CSV file whose rows are structs. It is read as people and spreadsheets save it: in any
 * encoding, delimiter, letter case and order of columns, and with either decimal mark. */
#pragma once

#include <inttypes.h>

#include "program/io/text/number.h"
#include "program/io/text/record.h"
#include "program/program.h"

enum { MAX_SHEET_COLUMNS = 48 };

/* A number is a double from 0 up. NaN is an empty cell. */
typedef struct {
    const char *name;
    size_t offset, text_bytes;
    bool is_whole;
    size_t integer_bytes; /* only json_keys.h has members that are neither text nor doubles */
} column;

#define TEXT_COLUMN(type, name) \
    { #name, offsetof(type, name), sizeof(((type *)0)->name), false, 0 }
#define NUMBER_COLUMN(type, name) \
    { #name, offsetof(type, name), 0, false, 0 }
#define WHOLE_COLUMN(type, name) \
    { #name, offsetof(type, name), 0, true, 0 }

typedef struct {
    const column *columns;
    size_t count;
    size_t required;     /* the first so many */
    bool typed_by_users; /* it may have comments, and an unknown column may be a slip */
} sheet_layout;

typedef struct {
    const sheet_layout *layout;
    source source;
    text_input text;
    record record;
    size_t positions[MAX_SHEET_COLUMNS]; /* SIZE_MAX if the file lacks the column */
    size_t header_records, header_width;
    number_style style;
    bool style_is_known;
    buffer unquoted;
} sheet;

#define DIE_AT(sheet, format, ...) \
    die("%s: line %" PRIu64 ": " format, (sheet)->source.name, (sheet)->text.line, __VA_ARGS__)

/* The sheet must stay where it was opened, and the path must outlive it. */
void open_sheet(sheet *sheet, const char *path, const sheet_layout *layout);
bool has_column(const sheet *sheet, const char *name);
/* False at the end. */
bool next_row(sheet *sheet, void *row);
void close_sheet(sheet *sheet);

/* Makes every cell empty. */
void clear_row(const sheet_layout *layout, void *row);
void print_header(FILE *stream, const sheet_layout *layout);
void print_row(FILE *stream, const sheet_layout *layout, const void *row);
/* Writes a comma, then the number unless it is NaN. */
void write_number(FILE *stream, double value);
/* Writes a comma, then the text. */
void write_text(FILE *stream, const char *text);
