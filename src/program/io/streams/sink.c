#include "program/io/streams/sink.h"

#include <stdlib.h>
#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

#include "program/io/text/span.h"

enum { BLOCK_BYTES = 1 << 15, GZIP_WINDOW = MAX_WBITS + 16, GZIP_MEMORY_LEVEL = 8 };

ssk_status sink_open(io_context *context, const char *path, sink *opened) {
    *opened = (sink){.context = context};
    if (ends_with(span_of(path), ".gz") &&
        (!(opened->gzip = calloc(1, sizeof *opened->gzip)) ||
         deflateInit2(opened->gzip, Z_DEFAULT_COMPRESSION, Z_DEFLATED, GZIP_WINDOW,
                      GZIP_MEMORY_LEVEL, Z_DEFAULT_STRATEGY) != Z_OK))
        return out_of_memory(context);
    if (ends_with(span_of(path), ".zst") && !(opened->zstd = ZSTD_createCCtx()))
        return out_of_memory(context);
    return ssk_atomic_open(&context->message, path, &opened->file);
}

static ssk_status store(sink *sink, const void *data, size_t bytes) {
    return ssk_atomic_write(&sink->context->message, &sink->file, data, bytes);
}

static ssk_status write_gzip(sink *sink, const void *data, size_t bytes, bool ends) {
    uint8_t block[BLOCK_BYTES];
    sink->gzip->next_in = data;
    sink->gzip->avail_in = (uInt)bytes;
    do {
        sink->gzip->next_out = block;
        sink->gzip->avail_out = sizeof block;
        deflate(sink->gzip, ends ? Z_FINISH : Z_NO_FLUSH);
        TRY(store(sink, block, sizeof block - sink->gzip->avail_out));
    } while (sink->gzip->avail_out == 0);
    return SSK_OK;
}

static ssk_status write_zstd(sink *sink, const void *data, size_t bytes, bool ends) {
    uint8_t block[BLOCK_BYTES];
    ZSTD_inBuffer from = {data, bytes, 0};
    for (size_t left = 1; ends ? left : from.pos < from.size;) {
        ZSTD_outBuffer to = {block, sizeof block, 0};
        left = ZSTD_compressStream2(sink->zstd, &to, &from, ends ? ZSTD_e_end : ZSTD_e_continue);
        if (ZSTD_isError(left))
            return out_of_memory(sink->context);
        TRY(store(sink, block, to.pos));
    }
    return SSK_OK;
}

static ssk_status put(sink *sink, const void *data, size_t bytes, bool ends) {
    return sink->gzip   ? write_gzip(sink, data, bytes, ends)
           : sink->zstd ? write_zstd(sink, data, bytes, ends)
                        : store(sink, data, bytes);
}

ssk_status sink_write(sink *sink, const void *data, size_t bytes) {
    return put(sink, data, bytes, false);
}

ssk_status sink_commit(sink *sink) {
    TRY(put(sink, "", 0, true));
    return ssk_atomic_commit(&sink->context->message, &sink->file);
}

void sink_close(sink *sink) {
    if (sink->gzip)
        deflateEnd(sink->gzip);
    free(sink->gzip);
    ZSTD_freeCCtx(sink->zstd);
    ssk_atomic_close(&sink->file);
}
