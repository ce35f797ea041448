/* One libFuzzer target for each format, named by FUZZ_FORMAT; without it, detection is fuzzed. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "core/rows.h"
#include "program/io/reader.h"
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

/* Whatever a reader accepts, the library must accept too. */
static void read_rows(reader *reader) {
    row_batch batch = {0};
    while (reader->rows_read < 2000 && reader_next(reader, 7, 1 << 20, &batch) == SSK_OK &&
           batch.count) {
        ssk_rows rows = batch_rows(reader, &batch), prepared;
        pool pool = {0};
        if (ssk_prepare_rows(reader->context->library, &rows, &pool, &prepared) != SSK_OK ||
            (batch.id_starts.size && batch.id_starts.size != batch.count * sizeof(size_t)) ||
            (!reader->sets && batch.values.size != entry_count(&rows) * sizeof(float)))
            abort();
        ssk_release(&pool);
    }
    batch_free(&batch);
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
    read_options options = {.format = FUZZ_FORMAT, .keep_blank = size % 2};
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
