/* Delimited text: splitting it into records, and working out its layout from a sample. */
#pragma once

#include "program/io/format.h"

enum { SAMPLE_RECORDS = 200, MAX_RECORD_LINES = 1000 };

typedef struct {
    span text; /* trimmed, and without its outer quotes */
    bool quoted;
} field;

/* A line's fields, without empty ones at the end. A space as delimiter means any run of blanks. */
typedef struct {
    char delimiter;
    span line;
    buffer fields;
    size_t width;
    size_t dropped; /* empty fields at the end */
    bool open_quote;
} record;

static inline field field_at(const record *record, size_t index) {
    return ((const field *)record->fields.data)[index];
}

/* Skips and counts blank records. At the end, the width is 0. */
ssk_status next_record(text_input *input, record *record, uint64_t *blank_lines);
/* Appends a field's text and a NUL, with doubled quotes made single. */
bool append_unquoted(buffer *to, field field);

typedef enum { VALUE_COLUMN, ID_COLUMN, SKIPPED_COLUMN, EMPTY_COLUMN } column_role;

typedef struct {
    record record;
    number_style style;
    size_t preamble; /* records before the data */
    bool has_header; /* the last of them names the columns */
    size_t width;
    uint8_t *roles;
    uint64_t first_line, promised_rows; /* word2vec's text format states its rows */
    uint64_t comment_lines;
    buffer id;
} table_state;

typedef enum { NUMBER_FIELD, MISSING_FIELD, TEXT_FIELD } field_kind;

/* Lenient about decimal marks, which are settled later. */
field_kind kind_of(field field);
/* The next record of the sample, which starts at the last rewind. */
ssk_status next_sampled(reader *reader, record *record, size_t index);
/* Rewinds, then skips `count` records. */
ssk_status skip_records(reader *reader, record *record, size_t count, bool keep);

/* Sets the record's delimiter, and says whether the sample is a table of numbers at all. */
ssk_status guess_delimiter(reader *reader, record *record, bool *is_table);
/* Each step needs those before it. */
ssk_status find_preamble(reader *reader, table_state *table);
ssk_status assign_columns(reader *reader, table_state *table);
ssk_status choose_number_style(reader *reader, table_state *table);

/* Whether a header calls a column an id. */
bool is_id_name(span name);
