#include "program/input.h"

#include <inttypes.h>

#include "base/platform.h"
#include "base/rows.h"
#include "base/types.h"
#include "program/io/format.h"
#include "program/mappings.h"

enum { MAX_BATCH_BYTES = 128 << 20, WIDE_BATCH_BYTES = 512 << 20, PROGRESS_BYTES = 8 << 20 };

/* A column's place may differ between files, but a field's name may not. */
static bool finds_rows_by_name(const reader *reader) {
    return (reader->format->traits & (HAS_FIELDS | HAS_COLUMNS)) == HAS_FIELDS;
}

static void check_same_shape(const reader *earlier, const reader *later) {
    const char *name = later->source.name;
    if (earlier->sketches || later->sketches)
        die("%s: a sketch file cannot be read with other files; `simsketch merge` joins them",
            earlier->sketches ? earlier->source.name : name);
    if (later->form != earlier->form || later->sparse != earlier->sparse)
        die("%s holds another kind of rows than %s; `simsketch info` shows how each is read", name,
            earlier->source.name);
    if (finds_rows_by_name(later) && finds_rows_by_name(earlier) &&
        strcmp(later->cell_name, earlier->cell_name) != 0)
        die("%s has its rows in %s, but %s in %s; name only the files that belong together, and "
            "one --field",
            name, later->cell_name, earlier->source.name, earlier->cell_name);
    if (later->dim != earlier->dim)
        die("%s has %" PRIu64 " columns, but %s has %" PRIu64, name, later->dim,
            earlier->source.name, earlier->dim);
}

static void hand_over(input *input, reader *next) {
    reader *last = input->reader;
    input->reader = next;
    if (input->options.check_file)
        input->options.check_file(next);
    if (!input->column_names.size)
        append(&input->column_names, next->column_names.data, next->column_names.size);
    if (!last)
        return;
    check_same_shape(last, next);
    memcpy(next->tallies, last->tallies, sizeof next->tallies);
    memcpy(next->first_bad, last->first_bad, sizeof next->first_bad);
    next->first_record = last->first_record + last->rows_read + last->bad_records;
    tell_facts(&input->notes, last->source.name, last);
    reader_close(last);
}

/* A later file's integers must be taken as wide as the first one's. */
static read_options options_for_file(const input *input, const input_file *file) {
    read_options options = input->options;
    options.copy = file->copy;
    options.columns = (ssk_text){input->column_names.data, input->column_names.size};
    options.file_id = file->id;
    options.format = file->id ? "whole" : options.format;
    if (input->reader && input->reader->form == AS_BITS)
        options.dim = input->reader->dim;
    return options;
}

static ssk_status open_file(const input *input, const input_file *file, reader *opened) {
    read_options options = options_for_file(input, file);
    if (has_extension(file->path, ".ssk") || (options.format && strcmp(options.format, "ssk") == 0))
        watch_mapping(file);
    ssk_status status = reader_open(&io, file->path, &options, opened);
    if (input->is_read_again)
        check_as_listed(file, &opened->source);
    return status;
}

/* False if none is left. Among several files, an empty one is passed over. */
static bool open_next_file(input *input) {
    while (input->next_file < input->files->count) {
        const input_file *file = file_at(input->files, input->next_file++);
        reader *next = &input->readers[input->reader == input->readers];
        input->finished_bytes += input->next_file > 1 ? file[-1].bytes : 0;
        ssk_status status = open_file(input, file, next);
        if (!status) {
            hand_over(input, next);
            return true;
        }
        bool has_others =
            input->reader || input->next_file < input->files->count || input->options.may_be_empty;
        bool is_bad_document = status == SSK_INVALID_DATA && file->id && input->options.skip_bad;
        if (!has_others || !(next->ended || is_bad_document))
            must_io(status);
        if (is_bad_document)
            tell("skipped %s", io.message.text);
        input->empty_files += !is_bad_document;
        reader_close(next);
    }
    return false;
}

static void begin_input(const file_list *files, const read_options *options, input *input) {
    input->files = files;
    input->name = files->name;
    input->options = *options;
    append(&input->column_names, options->columns.bytes, options->columns.length);
    input->notes.started = input->notes.last_shown = seconds_now();
    open_next_file(input);
}

void open_files(const file_list *files, const read_options *options, input *opened) {
    *opened = (input){0};
    begin_input(files, options, opened);
}

void open_files_again(const file_list *files, const read_options *options, input *opened) {
    *opened = (input){.is_read_again = true};
    begin_input(files, options, opened);
}

void open_inputs(char *const *paths, size_t count, const read_options *options, input *opened) {
    *opened = (input){0};
    list_files(paths, count, options->format, &opened->own_files);
    begin_input(&opened->own_files, options, opened);
    if (opened->reader->sketches && opened->files->count > 1)
        check_same_shape(opened->reader, opened->reader);
}

void open_input(const char *path, const read_options *options, input *opened) {
    open_inputs(&(char *){(char *)path}, 1, options, opened);
}

static void end_input(input *input) {
    reader *reader = input->reader;
    input->ended = true;
    end_progress();
    describe_tallies(reader);
    describe_ids(&input->notes, reader);
    if (input->empty_files)
        describe(reader, true, "empty files", "%zu", input->empty_files);
    if (input->rows_read == 0 && reader->tallies[BAD_RECORDS])
        die("%s: every record is bad; the first: %s", input->name, reader->first_bad);
    if (input->rows_read == 0 && reader->text.source && !input->options.may_be_empty &&
        !(reader->sparse && reader->dim))
        die("%s: the file has no rows", input->name);
}

static void check_ids(input *input, size_t first, size_t ids_before) {
    bool has_ids = input->batch.id_starts.size > ids_before;
    if (input->batch.count == first)
        return;
    if (input->rows_read && has_ids != input->has_ids)
        die("%s has %s ids, unlike the files before it; see --id-field and --id-column",
            input->reader->source.name, has_ids ? "its own" : "no");
    input->has_ids = has_ids;
    /* In a table of spikes, the ids are the units. */
    bool watches = has_ids && !input->notes.are_silent && !input->options.rank_column;
    for (size_t row = first; watches && row < input->batch.count; row++)
        watch_id(&input->notes, batch_id(&input->batch, row));
}

/* Packed bits as rows: the sets of the places of their ones. */
static ssk_rows rows_of_bits(input *input) {
    size_t dim = input->reader->dim, bytes = divide_up(dim, 8);
    const uint8_t *codes = input->batch.values.data;
    row_batch *ones = &input->ones;
    for (size_t row = ones->count; row < input->batch.count; row++) {
        for (size_t byte = 0; byte < bytes; byte++)
            for (unsigned left = codes[row * bytes + byte]; left; left &= left - 1)
                append(&ones->indices, &(uint64_t){8 * byte + (size_t)__builtin_ctz(left)}, 8);
        if (!batch_end_row(ones, true))
            die("out of memory");
    }
    return ssk_sparse_rows(ones->offsets.data, ones->indices.data, NULL, ones->count, dim);
}

static void check_current_file(const input *input) {
    if (input->is_read_again)
        check_as_listed(file_at(input->files, input->next_file - 1), &input->reader->source);
}

static void keep_extents(input *input) {
    const reader *reader = input->reader;
    append(&input->extents, input->batch.extents.data, input->batch.extents.size);
    input->batch.extents.size = 0;
    file_layout layout = {file_at(input->files, input->next_file - 1),
                          reader->format,
                          reader->text.encoding,
                          reader->header_digest,
                          reader->data_start,
                          input->rows_read,
                          reader->text.has_mark,
                          reader->is_json_array};
    if (reader->ended && reader->rows_read)
        append(&input->layouts, &layout, sizeof layout);
}

static void fill_batch(input *input, size_t max_rows, size_t max_bytes) {
    row_batch *batch = &input->batch;
    if (input->reader->form == AS_HASHES && !input->keeps_codes)
        die_of_usage("%s: signatures can be sketched, searched and paired, but are no rows",
                     input->name);
    while (!input->ended && batch->count < max_rows && batch_bytes(batch) < max_bytes) {
        if (batch->count && input->reader->type != input->array.type)
            break;
        input->array.type = input->reader->type;
        size_t first = batch->count, ids_before = batch->id_starts.size;
        ssk_status status =
            reader_next(input->reader, max_rows,
                        min_size(max_bytes, batch_bytes(batch) + PROGRESS_BYTES), batch);
        check_current_file(input);
        must_io(status);
        check_ids(input, first, ids_before);
        watch_for_totals(&input->totals, input->reader, batch, first);
        input->rows_read += batch->count - first;
        if (input->options.keeps_extents)
            keep_extents(input);
        show_reading(&input->notes, input->rows_read,
                     input->finished_bytes + input->reader->source.stored_offset,
                     input->files->has_pipe ? 0 : input->files->bytes);
        if (input->reader->ended && !open_next_file(input))
            end_input(input);
    }
    input->rows = input->reader->form == AS_BITS && !input->keeps_codes && batch->count
                      ? rows_of_bits(input)
                      : batch_rows(input->reader, batch);
    ssk_type type = input->array.type;
    size_t dim = input->reader->dim;
    if (type != SSK_FLOAT32)
        input->rows = ssk_array_rows(&input->array, batch->values.data, type, batch->count, dim,
                                     (ptrdiff_t)(dim * value_types[type].bytes));
}

bool next_batch(input *input, size_t max_rows) {
    size_t bytes =
        min_size(input->reader->dim, WIDE_BATCH_BYTES) * sizeof(float) * input->fewest_rows;
    if (bytes > MAX_BATCH_BYTES)
        bytes = min_size(min_size(bytes, WIDE_BATCH_BYTES), ssk_available_memory() / 4);
    input->first_row = input->rows_read;
    batch_clear(&input->batch);
    batch_clear(&input->ones);
    fill_batch(input, max_rows,
               input->most_bytes ? input->most_bytes : max_size(bytes, MAX_BATCH_BYTES));
    return input->rows.count > 0;
}

void extend_batch(input *input, size_t max_bytes) {
    fill_batch(input, SIZE_MAX, max_bytes);
}

void read_all(input *input) {
    extend_batch(input, SIZE_MAX);
    report_reading(input);
}

uint64_t columns_in_use(const ssk_rows *rows) {
    uint64_t columns = rows->dim;
    for (size_t i = 0; !rows->dim && i < entry_count(rows); i++)
        columns = max_size(columns, rows->indices[rows->offsets[0] + i] + 1);
    return columns;
}

void report_reading(input *input) {
    tell_facts(&input->notes, input->name, input->reader);
}

void close_input(input *input) {
    if (!input->reader)
        return;
    report_reading(input);
    batch_free(&input->batch);
    batch_free(&input->ones);
    ssk_discard(&input->notes.id_hashes);
    ssk_discard(&input->column_names);
    ssk_discard(&input->extents);
    ssk_discard(&input->layouts);
    reader_close(input->reader);
    free_files(&input->own_files);
    input->reader = NULL;
}
