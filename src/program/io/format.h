/* What a file format implements, and the helpers it gets. */
#pragma once

#include "program/io/reader.h"
#include "program/io/text/number.h"

enum { MAX_DENSE_COLUMNS = INT32_MAX, SAMPLE_RECORDS = 200 };

typedef enum {
    IS_TEXT = 1 << 0,
    HAS_COLUMNS = 1 << 1, /* so it heeds --id-column */
    HAS_FIELDS = 1 << 2,  /* so it heeds --field and --id-field */
} format_trait;

struct input_format {
    const char *name;
    unsigned traits;
    /* Looks without consuming: a text format may read lines, since it is rewound afterwards. */
    ssk_status (*detect)(reader *reader, bool *matches);
    /* Sets the reader's dim and form. A text format must rewind without `keep`. */
    ssk_status (*open)(reader *reader);
    /* Appends one row's entries and id, or sets reader->ended. A text format must have passed the
     * record even if it is bad. */
    ssk_status (*read_row)(reader *reader, row_batch *batch);

    /* The rest is optional. */
    void (*close)(void *state);
    /* Lets threads share the text; read_row must then leave the state as it is. The text begins
     * with a record, and this guesses where one ends from `near` on. A wrong guess costs only time.
     */
    size_t (*record_end)(span text, size_t near);
};

extern const input_format sketch_file_format, npy_format, npz_format, idx_format, fvecs_format,
    bvecs_format, ivecs_format, safetensors_format, fbin_format, u8bin_format, i8bin_format,
    json_format, matrix_market_format, fps_format, json_lines_format, cell_table_format,
    libsvm_format, lists_format, delimited_format, documents_format, whole_file_format;

size_t end_of_line(span text, size_t near);
/* The same, outside quotes. */
size_t end_of_quoted_line(span text, size_t near);

/* Puts the file's name before the message, and for text the current line. */
void locate_failure(reader *reader);
#define BAD_INPUT(reader, ...)                                                          \
    (ssk_set_message(&(reader)->context->message, __VA_ARGS__), locate_failure(reader), \
     (ssk_status)SSK_INVALID_DATA)

/* The same, for a failure that --skip-bad cannot get past. */
#define BAD_FILE(reader, ...) ((reader)->source.failed = true, BAD_INPUT(reader, __VA_ARGS__))

/* From 0, among the good and the bad. */
static inline uint64_t next_row_number(const reader *reader) {
    return reader->rows_read + reader->bad_records;
}

/* Gives the format zeroed state. */
ssk_status make_state(reader *reader, size_t bytes);
ssk_status starts_with_bytes(reader *reader, const char *magic, size_t length, bool *matches);
/* The next line that is not blank, or any line with --keep-blank. Sets `ended` at the end. */
ssk_status next_filled_line(reader *reader, span *line);
/* Goes back to the first line. What was read stays in memory until a restart without `keep`. */
void restart_text(reader *reader, bool keep);
/* Whether a sample, which starts at the last restart, is large enough without this record. */
bool is_beyond_sample(const reader *reader, size_t index);
/* Whether a sample may go on after this failure. The record is refused when its turn comes. */
bool spares_sample(const reader *reader, ssk_status status);

/* Columns count from 1 in messages. */
ssk_status add_value(reader *reader, row_batch *batch, double value, uint64_t column);
ssk_status add_entry(reader *reader, row_batch *batch, uint64_t index, double value);
ssk_status add_id(reader *reader, row_batch *batch, span id);
/* Reports why `text` is not a number. */
ssk_status bad_number(reader *reader, span text, uint64_t column);
/* For formats whose rows can be nothing else. */
ssk_status begin_sparse_vectors(reader *reader);

/* Turns the last `count` indices, which may repeat, into entries with their counts. */
ssk_status count_elements(reader *reader, row_batch *batch, size_t count);

/* Marks the rows as documents, and settles the shingles. */
void begin_documents(reader *reader);
/* Refuses, or warns of, a file whose first row is a text of a kind that is not read. */
ssk_status review_first_text(reader *reader, span text);
ssk_status add_document(reader *reader, row_batch *batch, span text);
