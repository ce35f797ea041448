/* Choosing a format, and checking its rows against what is needed. */
#include <inttypes.h>

#include "program/io/parallel.h"

/* In order of detection: names, magic numbers, then guesses, then what any text is. */
static const input_format *const formats[] = {
    &fbin_format,          &u8bin_format, &i8bin_format,       &sketch_file_format,
    &npy_format,           &npz_format,   &safetensors_format, &idx_format,
    &fvecs_format,         &bvecs_format, &ivecs_format,       &json_format,
    &matrix_market_format, &fps_format,   &json_lines_format,  &cell_table_format,
    &libsvm_format,        &lists_format, &delimited_format,   &documents_format,
    &whole_file_format,
};

const char *reader_format_name(size_t index) {
    return index < COUNT_OF(formats) ? formats[index]->name : NULL;
}

static ssk_status refuse_foreign(reader *reader) {
    static const struct {
        const char *magic, *what;
    } foreign[] = {
        {"BZh91AY", "compressed with bzip2; pipe it through bzcat"},
        {"\xfd"
         "7zXZ",
         "compressed with xz; pipe it through xzcat"},
        {"\x89HDF", "HDF5; read it with h5py and use the Python package simsketch, or save one "
                    "array as .npy"},
        {"PAR1\x15", "Parquet; read it with PyArrow and use the Python package simsketch, or save "
                     "it as .npy, CSV or JSON Lines"},
    };
    for (size_t i = 0; i < COUNT_OF(foreign); i++) {
        bool matches;
        TRY(starts_with_bytes(reader, foreign[i].magic, strlen(foreign[i].magic), &matches));
        if (matches)
            return BAD_INPUT(reader, "this is %s", foreign[i].what);
    }
    return SSK_OK;
}

static ssk_status choose_format(reader *reader) {
    const char *named = reader->options.format;
    if (named && is_one_of(span_of(named), (const char *const[]){"csv", "tsv", NULL}))
        named = delimited_format.name;
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        bool matches = named && strcmp(named, formats[i]->name) == 0;
        if (named && !matches)
            continue;
        if (formats[i]->traits & IS_TEXT && !reader->text.source)
            TRY(text_open(&reader->source, reader->options.encoding, &reader->text));
        if (!named)
            TRY(formats[i]->detect(reader, &matches));
        restart_text(reader, true);
        reader->scratch.record.has_long_fields = false;
        if (matches) {
            reader->format = formats[i];
            return SSK_OK;
        }
    }
    return FAIL(reader->context, SSK_INVALID_ARGUMENT, "unknown format '%s'", named);
}

static ssk_status check_needs(reader *reader, const read_options *needs) {
    static const char *const held[] = {"", "numbers", "sets", "packed bits", "signatures"};
    bool documents = reader->form == AS_DOCUMENTS;
    if ((needs->shingle_unit || needs->normalize) && !documents)
        return BAD_INPUT(reader, "documents are needed%s, but this file holds %s",
                         needs->shingle_unit ? "" : " for --normalize", held[reader->form]);
    if (needs->counts && !reads_sets(reader))
        return BAD_INPUT(reader, "--counts is for documents and sets, but this file holds %s",
                         held[reader->form]);
    if (needs->form && needs->form != reader->form)
        return BAD_INPUT(reader, "the format %s cannot hold %s; see --as and --format",
                         reader->format->name, held[needs->form]);
    if (needs->dim && reads_sets(reader))
        return BAD_INPUT(reader,
                         "%s have no fixed number of columns, so they suit neither "
                         "--dim nor a sketch of vectors",
                         documents ? "documents" : "sets");
    if (needs->dim && reader->dim && needs->dim != reader->dim)
        return BAD_INPUT(
            reader, "the rows have %" PRIu64 " %s, but %" PRIu64 " are needed%s", reader->dim,
            reader->form == AS_BITS ? "bits" : "columns", needs->dim,
            !needs->form && reader->dim == divide_up(needs->dim, 8)
                ? "; if they are packed bits, pass --as packed-bits"
            : reader->format == &delimited_format
                ? "; `simsketch info` shows how they were read, and --id-column takes one as ids"
                : "");
    reader->dim = max_size(reader->dim, needs->dim);
    return SSK_OK;
}

static void describe_if_idle(reader *reader, const char *flag, const char *value,
                             format_trait needed) {
    if (value && strcmp(value, "none") != 0 && !(reader->format->traits & needed))
        describe(reader, true, flag, "has no effect on the format %s", reader->format->name);
}

/* A length or a count comes first in these, and can be any number. */
static bool may_begin_anyhow(const char *path, const char *format) {
    span name = span_of(format ? format : path);
    return ends_with(name, "vecs") || ends_with(name, "fbin") || ends_with(name, "8bin") ||
           ends_with(name, "safetensors");
}

ssk_status reader_open(io_context *context, const char *path, const read_options *options,
                       reader *opened) {
    *opened = (reader){.context = context,
                       .options = *options,
                       .is_surely_text = options->shingle_unit || options->normalize,
                       .cell_name = "the row",
                       .entry_bytes = sizeof(uint64_t)};
    opened->scratch.record.may_be_hex = options->form == AS_BITS;
    opened->scratch.record.ignores_quotes = options->ignores_quotes;
    TRY(source_open(context, path, options->copy, may_begin_anyhow(path, options->format),
                    &opened->source));
    TRY(refuse_foreign(opened));
    bool empty = opened->source.ahead.size == 0;
    if (empty && !(options->format && strcmp(options->format, whole_file_format.name) == 0)) {
        opened->ended = true;
        return BAD_INPUT(opened, "the file is empty");
    }
    TRY(choose_format(opened));
    const codec *codec = opened->source.codec;
    describe(opened, false, "format", "%s%s%s", opened->format->name, codec ? ", " : "",
             codec ? codec->adjective : "");
    if (opened->format->traits & IS_TEXT)
        describe(opened, false, "encoding", "%s", opened->text.encoding);
    TRY(opened->format->open(opened));
    describe_if_idle(opened, "--id-field", options->id_field, HAS_FIELDS);
    describe_if_idle(opened, "--id-column", options->id_column, HAS_COLUMNS);
    return opened->sketches ? SSK_OK : check_needs(opened, options);
}

void reader_close(reader *reader) {
    if (reader->state && reader->format->close)
        reader->format->close(reader->state);
    end_parallel_reading(reader);
    discard_scratch(&reader->scratch);
    ssk_discard(&reader->column_names);
    ssk_sketches_free(reader->sketches);
    text_close(&reader->text);
    source_close(&reader->source);
    ssk_release(&reader->memory);
}
