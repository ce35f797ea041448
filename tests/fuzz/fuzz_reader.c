/* One libFuzzer target for each format, named by FUZZ_FORMAT; without it, detection is fuzzed. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "core/rows.h"
#include "program/io/format.h"
#include "store/sketch_file.h"

#ifndef FUZZ_FORMAT
#define FUZZ_FORMAT NULL
#endif

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* With right checksums, mutations reach the checks behind them. */
static void repair_checksums(uint8_t *bytes, size_t size) {
    if (size < sizeof(sketch_file_header) || memcmp(bytes, SKETCH_FILE_MAGIC, 8) != 0)
        return;
    sketch_file_header *header = (void *)bytes;
    header->body_checksum = XXH3_64bits(header + 1, size - sizeof *header);
    header->header_checksum = checksum_of_header(header);
}

static void use_sketches(ssk_context *context, const ssk_sketches *sketches) {
    ssk_hit hits[64];
    size_t count = ssk_count(sketches);
    for (size_t row = 0; row < count && ssk_id(sketches, row); row++)
        if (strlen(ssk_id(sketches, row)) >= sketches->mapping_bytes)
            abort();
    for (ssk_measure measure = 0; count && count <= COUNT_OF(hits) && ssk_measure_name(measure);
         measure++)
        ssk_search(context, sketches, sketches, measure, 1, hits);
}

static bool is_whole(const reader *reader, const row_batch *batch, const ssk_rows *rows) {
    size_t bytes = reader->form == AS_BITS     ? rows->count * divide_up(rows->dim, 8)
                   : reader->form == AS_HASHES ? entry_count(rows) * reader->entry_bytes
                   : reads_sets(reader) && !reader->options.counts
                       ? 0
                       : entry_count(rows) * value_types[reader->type].bytes;
    const text_extent *extents = batch->extents.data;
    for (size_t row = 0; reader->format->record_end && row < batch->count; row++)
        if (extents[row].start < (row ? extents[row - 1].end : reader->data_start) ||
            extents[row].end < extents[row].start ||
            extents[row].end > text_position(&reader->text))
            return false;
    return batch->values.size == bytes &&
           (!batch->id_starts.size || batch->id_starts.size == batch->count * sizeof(size_t));
}

/* Whatever a reader accepts, the library must accept too. */
static void read_rows(reader *reader) {
    row_batch batch = {0};
    while (reader->rows_read < 2000 && reader_next(reader, 7, 1 << 20, &batch) == SSK_OK &&
           batch.count) {
        ssk_rows rows = batch_rows(reader, &batch), prepared;
        ssk_array array;
        if (reader->type != SSK_FLOAT32)
            rows = ssk_array_rows(&array, batch.values.data, reader->type, rows.count, rows.dim,
                                  (ptrdiff_t)(rows.dim * value_types[reader->type].bytes));
        pool pool = {0};
        if (!is_whole(reader, &batch, &rows) ||
            (!reads_codes(reader) &&
             ssk_prepare_rows(reader->context->library, &rows, &pool, &prepared) != SSK_OK))
            abort();
        ssk_release(&pool);
        batch_clear(&batch);
    }
    describe_tallies(reader);
    batch_free(&batch);
}

/* The flags follow from the input's hash, so that any mutation tries others. */
static read_options options_for(const uint8_t *data, size_t size) {
    static const row_form forms[8] = {AS_VECTORS, AS_SETS, AS_BITS, AS_BITS, AS_HASHES};
    static const char *const fields[16] = {"v", "doc.text", "2"};
    uint64_t hash = XXH3_64bits(data, size);
    read_options options = {.format = FUZZ_FORMAT,
                            .keep_blank = hash & 1,
                            .skip_bad = hash & 2,
                            .form = forms[(hash >> 2) % 8],
                            .field = fields[(hash >> 5) % 8],
                            .id_field = fields[(hash >> 15) % 16],
                            .header = (hash >> 19) % 16 ? NULL : "2",
                            .columns = {"z\0y\0x", (hash >> 23) % 2 ? 0 : 6},
                            .earlier_id = (hash >> 24) % 2 ? NULL : "t105",
                            .keeps_extents = true,
                            .keeps_type = (hash >> 30) % 2,
                            .ignores_quotes = (hash >> 25) % 8 == 0,
                            .dim = (hash >> 8) % 8 ? 0 : (hash >> 32) % 130};
    options.dim = options.form == AS_BITS && (hash >> 28) % 4 == 0 ? 64 : options.dim;
    options.normalize = !options.form && (hash >> 11) % 4 == 0;
    options.counts = (hash >> 13) % 4 == 0 && (!options.form || options.form == AS_SETS);
    return options;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static ssk_context *context;
    if (!context) {
        context = ssk_context_create();
        ssk_set_threads(context, 1);
    }
    uint8_t *copy = memcpy(malloc(size + 1), data, size);
    repair_checksums(copy, size);
    int file = memfd_create("input", 0);
    if (write(file, copy, size) != (ssize_t)size)
        abort();
    free(copy);
    char path[64];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    io_context io = {.library = context};
    reader reader;
    read_options options = options_for(data, size);
    if (reader_open(&io, path, &options, &reader) == SSK_OK) {
        if (reader.sketches)
            use_sketches(context, reader.sketches);
        else
            read_rows(&reader);
    }
    reader_close(&reader);
    close(file);
    return 0;
}
