/* A user's files as one run of rows, opened under the flags that say how to read them. */
#pragma once

#include "program/files.h"
#include "program/io/reader.h"
#include "program/notes.h"
#include "program/totals.h"

extern const flag input_flags[];

/* What is needed to copy a file's records. */
typedef struct {
    const input_file *file;
    const input_format *format;
    const char *encoding;
    uint64_t header_digest, data_start;
    uint64_t rows_end; /* the rows of this file and those before it */
    bool has_mark, is_array;
} file_layout;

/* It points into itself, and so must stay where it was opened. */
typedef struct {
    const char *name;
    /* Of the current file, whose form and dim are those of all. With `may_be_empty`, it is NULL if
     * no file has a record. */
    reader *reader;
    row_batch batch;
    ssk_rows rows;      /* the current batch */
    ssk_array array;    /* that those rows point to, if they are narrower than floats */
    uint64_t first_row; /* its place among all */
    uint64_t rows_read;
    bool ended;

    /* The caller may set these. */
    bool keeps_codes;   /* packed bits stay in the batch's values, and are not made rows */
    size_t fewest_rows; /* that a batch of dense rows should have, if memory allows */
    size_t most_bytes;  /* in a batch, if not 0 */
    reading_notes notes;

    buffer column_names;     /* in the order that the rows are given in */
    buffer extents, layouts; /* with `keeps_extents`: of each row, and of each file that has any */

    bool has_ids, is_read_again;
    const file_list *files;
    file_list own_files;
    size_t next_file, empty_files;
    uint64_t finished_bytes;
    read_options options;
    totals_watch totals;
    reader readers[2];
    row_batch ones; /* the places of the ones in packed bits */
} input;

read_options input_options(const arguments *arguments);
/* The list must outlive the input. */
void open_files(const file_list *files, const read_options *options, input *input);
/* The same for a second reading, which exits if a file has changed since it was listed. */
void open_files_again(const file_list *files, const read_options *options, input *input);
void open_inputs(char *const *paths, size_t count, const read_options *options, input *input);
void open_input(const char *path, const read_options *options, input *input);

/* False at the end of the last file. */
bool next_batch(input *input, size_t max_rows);
/* Adds to the current batch, until it has so many bytes. */
void extend_batch(input *input, size_t max_bytes);
/* Adds all the rest to it. */
void read_all(input *input);
/* One more than the largest index in the batch, or its dim if it has one. */
uint64_t columns_in_use(const ssk_rows *rows);
/* Tells the user, once, what was guessed or left out. */
void report_reading(input *input);
void close_input(input *input);
