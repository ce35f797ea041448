/* What a file format implements, and the helpers it gets. */
#pragma once

#include "program/io/number.h"
#include "program/io/reader.h"

enum { MAX_DENSE_COLUMNS = INT32_MAX };

struct input_format {
    const char *name;
    bool is_text;
    /* Looks without consuming: a text format may read lines, since it is rewound afterwards. */
    ssk_status (*detect)(reader *reader, bool *matches);
    /* Sets the reader's dim and kind of rows. A text format must rewind without `keep`. */
    ssk_status (*open)(reader *reader);
    /* Appends one row's entries and id, or sets reader->ended. */
    ssk_status (*read_row)(reader *reader, row_batch *batch);
    void (*close)(void *state); /* optional */
};

extern const input_format sketch_file_format, npy_format, idx_format, fvecs_format, bvecs_format,
    ivecs_format, matrix_market_format, json_lines_format, libsvm_format, delimited_format,
    document_table_format, documents_format;

/* Adds a fact, or replaces the one for the same property. */
__attribute__((format(printf, 4, 5))) void describe(reader *reader, bool notable,
                                                    const char *property, const char *format, ...);

/* Puts the file's name before the message, and for text the current line. */
void locate_failure(reader *reader);
#define BAD_INPUT(reader, ...)                                                          \
    (ssk_set_message(&(reader)->context->message, __VA_ARGS__), locate_failure(reader), \
     (ssk_status)SSK_INVALID_DATA)

/* Gives the format zeroed state. */
ssk_status make_state(reader *reader, size_t bytes);
/* Whether the name ends so, with or without .gz after it. */
bool has_extension(const reader *reader, const char *extension);
ssk_status starts_with_bytes(reader *reader, const char *magic, size_t length, bool *matches);
/* The next line that is not blank, or any line with --keep-blank. Sets `ended` at the end. */
ssk_status next_filled_line(reader *reader, span *line);

/* Columns count from 1 in messages. */
ssk_status add_value(reader *reader, row_batch *batch, double value, uint64_t column);
ssk_status add_entry(reader *reader, row_batch *batch, uint64_t index, double value);
ssk_status add_id(reader *reader, row_batch *batch, span id);
/* Reports why `text` is not a number. */
ssk_status bad_number(reader *reader, span text, uint64_t column);

/* Marks the rows as documents, and settles the shingles. */
void begin_documents(reader *reader);
ssk_status add_document(reader *reader, row_batch *batch, span text);
