/* Delimited text: working out its layout from a sample. */
#pragma once

#include "program/io/text/items.h"

typedef enum { VALUE_COLUMN, ID_COLUMN, SKIPPED_COLUMN, EMPTY_COLUMN } column_role;

typedef struct {
    record *record; /* the reader's; while rows are read, each thread has its own */
    number_style style;
    size_t preamble; /* records before the data */
    bool has_header; /* the last of them names the columns */
    size_t width;
    uint8_t *roles;
    uint64_t *places; /* of the wanted columns among the values; NULL if they are in order */
    uint64_t first_line, promised_rows; /* word2vec's text format states its rows */
    bool is_plain;                      /* whether rows can be tried without splitting them first */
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
/* That of --delimiter. */
ssk_status named_delimiter(reader *reader, char *delimiter);
/* Each step needs those before it. */
ssk_status find_preamble(reader *reader, table_state *table);
ssk_status assign_columns(reader *reader, table_state *table);
ssk_status choose_number_style(reader *reader, table_state *table);
/* In place of that, for packed bits. */
ssk_status choose_bit_notation(reader *reader, table_state *table);

/* The rows that --header says are the header; SIZE_MAX without that flag. */
size_t header_rows(const reader *reader);
/* Sets the reader's digest. The record is the header, if there is one. */
void digest_header(reader *reader, const record *record, bool has_header);

/* The column that a flag means by a number from 1, or by "last"; else SIZE_MAX. */
size_t column_numbered(span wanted, size_t width);
/* Whether a header calls a column an id. */
bool is_id_name(span name);
