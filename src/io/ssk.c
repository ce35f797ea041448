/* A sketch file where rows might have been. From a pipe or gzip it is spooled, to be mapped. */
#include "io/format.h"
#include "io/spool.h"
#include "store/sketch_file.h"

static ssk_status detect(reader *reader, bool *matches) {
    TRY(starts_with_bytes(reader, SKETCH_FILE_MAGIC, 4, matches));
    *matches = *matches || has_extension(reader, ".ssk");
    return SSK_OK;
}

static ssk_status open_sketches(reader *reader) {
    source *source = &reader->source;
    uint64_t size;
    if (source_size(source, &size))
        return ssk_map_sketch_file(reader->context, source->descriptor, source->name,
                                   &reader->sketches);
    spool copy = {0};
    ssk_status status = spool_copy(source, SIZE_MAX, &copy);
    if (!status)
        status = ssk_map_sketch_file(reader->context, fileno(copy.file), source->name,
                                     &reader->sketches);
    spool_close(&copy);
    return status;
}

static ssk_status read_row(reader *reader, row_batch *batch) {
    (void)batch;
    return BAD_INPUT(reader, "this file holds sketches, but the original rows are needed");
}

const input_format ssk_format = {"ssk", false, detect, open_sketches, read_row, NULL};
