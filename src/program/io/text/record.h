/* Splitting lines into fields, with the quoting of RFC 4180. */
#pragma once

#include "program/io/text/text.h"

typedef struct {
    span text; /* trimmed, and without its outer quotes */
    bool quoted;
    bool may_be_hex;
} field;

/* A line's fields, without empty ones at the end. A space as delimiter means any run of blanks.
 * Fields take many times the bytes of their text, so of a long line only a window is held. */
typedef struct {
    char delimiter;
    bool has_long_fields; /* else a quote that stays open for MAX_RECORD_LINES is just text */
    bool may_be_hex, ignores_quotes;
    span line;
    buffer fields; /* a field_window */
    size_t width;
    size_t dropped; /* empty fields at the end */
    bool open_quote;
} record;

#define QUOTE_ADVICE "; if quotes are plain text here, pass --quote none"

enum { MAX_RECORD_LINES = 1000, HELD_FIELDS = 1 << 14 };

typedef struct {
    size_t first;
    span rest; /* of the line, after these fields */
    field fields[];
} field_window;

void move_window(const record *record, size_t index);

/* It is quick if the fields are taken in order. */
static inline field field_at(const record *record, size_t index) {
    const field_window *window = record->fields.data;
    if (index - window->first >= HELD_FIELDS)
        move_window(record, index);
    field found = window->fields[index - window->first];
    found.may_be_hex = record->may_be_hex;
    return found;
}

/* Empty fields at the end count where the table has columns for them. */
static inline bool fits(const record *record, size_t width) {
    return record->width <= width && record->width + record->dropped >= width;
}

/* Splits `record->line`, the input's current one, and joins on more while a quote is open. */
ssk_status split_record(text_input *input, record *record);
/* Skips and counts blank records. At the end, the width is 0. */
ssk_status next_record(text_input *input, record *record, uint64_t *blank_lines);
/* A field's text, with doubled quotes made single. It may lie in `spare`. */
bool unquote(field field, buffer *spare, span *text);
