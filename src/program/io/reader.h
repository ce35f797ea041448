/* Streams the rows of a user's file, whatever its format. */
#pragma once

#include "program/io/batch.h"
#include "program/io/text/record.h"

/* What a row means. */
typedef enum { AS_GUESSED, AS_VECTORS, AS_SETS, AS_BITS, AS_HASHES, AS_DOCUMENTS } row_form;

struct reader;

/* The text of the flags of the same names; NULL lets the reader decide. */
typedef struct {
    const char *format, *encoding, *delimiter, *decimal, *header, *id_column, *skip_columns, *field,
        *id_field;
    bool zero_based, keep_blank, normalize, counts, skip_bad, ignores_names, ignores_quotes;
    row_form form;
    uint64_t dim;                  /* columns, bits or hashes */
    ssk_shingle_unit shingle_unit; /* if set, the rows must be documents */
    uint64_t shingle_width;
    bool keeps_text; /* a document's row is its length and then its text, not its shingles */
    bool
        keeps_type; /* narrow values stay so in the batch, which then ends where the type changes */
    bool exact;     /* values are doubles, and no column of numbers is taken for an id */
    /* Of a wider table, only the best-named column for each of two purposes is read. */
    int (*rank_column)(span name, size_t purpose);
    ssk_text columns;                          /* their names, in the order that is wanted */
    const char *earlier_id;                    /* of a sketch that these rows join or search */
    bool keeps_extents;                        /* of the rows' records, in the batch */
    bool may_be_empty;                         /* and a header alone is an empty file */
    void (*check_file)(const struct reader *); /* sees each file once it is open, and may exit */
    const char *file_id;                       /* of a file that is one document */
    FILE *copy;                                /* of a pipe's bytes, to be read in its place */
} read_options;

/* Something about how the file was read. */
typedef struct {
    const char *property;
    char value[512];
    bool notable; /* a guess, or something left out: the user should see it unasked */
} reading_fact;

/* What is counted on the way, and said at the end. */
typedef enum {
    BLANK_LINES,
    COMMENT_LINES,
    BAD_RECORDS,
    EMPTY_DOCUMENTS,
    UNSPACED_DOCUMENTS,
    QUOTED_ROWS,
    UNUSED_IDS,
    EMPTY_IDS,
    PADDED_CODES,
    TEXTLESS_PARTS,
    TALLY_COUNT
} tally;

/* How packed bits are written as text. */
typedef struct {
    unsigned digit_bits; /* 1 or 4 in a string of digits; 0 for integers */
    size_t integer_bits;
    bool may_lack_zeros; /* at the start of a row's only string of digits */
} bit_notation;

/* What reading a row may overwrite. Each thread has its own. */
typedef struct {
    record record;
    buffer cell, id, item;
    span document; /* of the row that is being read, if it is one */
} reading_scratch;

typedef struct input_format input_format;

typedef struct reader {
    io_context *context;
    read_options options;
    const input_format *format;
    void *state; /* the format's own */
    pool memory;
    source source;
    text_input text;
    reading_scratch scratch;
    struct reading_team *team; /* the threads' pieces of the text */

    row_form form;
    uint64_t dim; /* 0 for sparse rows without one */
    bool sparse;
    ssk_type type; /* of dense values in the batch */
    bit_notation notation;
    bool has_sentence_ids;  /* that were guessed, and so may be the data */
    bool has_wordy_ids;     /* the same, or any that say more than the row's few numbers */
    bool is_surely_text;    /* since its shingles were named */
    bool are_fingerprints;  /* whose measure is Jaccard similarity */
    char cell_name[64];     /* for messages: where a row's values are */
    buffer column_names;    /* of the values, as the library takes them, if there is a header */
    uint64_t header_digest; /* of a table's delimiter and its last line before the data */
    uint64_t data_start;    /* the place in the text of the first record, good or bad */
    size_t entry_bytes;     /* of a signature */
    bool states_its_rows, is_json_array;
    ssk_sketches *sketches; /* a sketch file has these and no rows; the caller may take them */

    bool ended;
    bool has_own_numbers; /* as ids, because the file has none */
    uint64_t rows_read, tallies[TALLY_COUNT];
    uint64_t bad_records;  /* in this file alone, while the tallies may go on from another */
    uint64_t first_record; /* with --skip-bad, rows without ids are numbered on from this */
    char first_bad[400];   /* why the first bad record was skipped */
    reading_fact facts[20];
    size_t fact_count;
} reader;

/* Close the reader even if this fails. */
ssk_status reader_open(io_context *context, const char *path, const read_options *options,
                       reader *reader);
void reader_close(reader *reader);
/* Appends rows until the batch reaches either limit, or the file ends. */
ssk_status reader_next(reader *reader, size_t max_rows, size_t max_bytes, row_batch *batch);
/* Notes the failure in the context as a record that was skipped. */
void count_bad_record(reader *reader);
/* Turns the tallies into facts. */
void describe_tallies(reader *reader);
/* Adds a fact, or replaces the one for the same property. */
__attribute__((format(printf, 4, 5))) void describe(reader *reader, bool notable,
                                                    const char *property, const char *format, ...);

/* Lists the formats; NULL past the last. */
const char *reader_format_name(size_t index);
/* Whether the name ends so, before any .gz or .zst. */
bool has_extension(const char *name, const char *extension);

static inline bool reads_sets(const reader *reader) {
    return reader->form == AS_SETS || reader->form == AS_DOCUMENTS;
}

static inline ssk_text column_names_of(const reader *reader) {
    return (ssk_text){reader->column_names.data, reader->column_names.size};
}

static inline bool reads_codes(const reader *reader) {
    return reader->form == AS_BITS || reader->form == AS_HASHES;
}

/* As `shingle_unit` records it. */
uint64_t recorded_unit(const reader *reader);
/* Of codes, it has only the count and the dim. */
ssk_rows batch_rows(const reader *reader, const row_batch *batch);
