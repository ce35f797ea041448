/* A sketch file where rows might have been. From a pipe or gzip it is spooled, to be mapped. */
#include "program/io/format.h"
#include "program/io/streams/spool.h"

static ssk_status detect(reader *reader, bool *matches) {
    TRY(starts_with_bytes(reader, "\x89SSK", 4, matches));
    *matches = *matches || has_extension(reader->source.name, ".ssk");
    return SSK_OK;
}

static ssk_status map(reader *reader, int descriptor) {
    return relay(reader->context, ssk_open_descriptor(reader->context->library, descriptor,
                                                      reader->source.name, &reader->sketches));
}

static ssk_status open_sketches(reader *reader) {
    source *source = &reader->source;
    uint64_t size;
    if (source_size(source, &size))
        return map(reader, source->descriptor);
    spool copy = {0};
    ssk_status status = spool_copy(source, SIZE_MAX, &copy);
    if (!status)
        status = map(reader, fileno(copy.file));
    spool_close(&copy);
    return status;
}

static ssk_status read_row(reader *reader, row_batch *batch) {
    (void)batch;
    return BAD_FILE(reader, "this file holds sketches, but the original rows are needed");
}

const input_format sketch_file_format = {"ssk", 0, detect, open_sketches, read_row, NULL, NULL};
