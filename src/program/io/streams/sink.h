/* An output file that appears whole or not at all, compressed if its name ends in .gz or .zst. */
#pragma once

#include "base/atomic_file.h"
#include "program/io/streams/source.h"

typedef struct {
    io_context *context;
    atomic_file file;
    struct z_stream_s *gzip;
    struct ZSTD_CCtx_s *zstd;
} sink;

/* Close the sink even if this fails. */
ssk_status sink_open(io_context *context, const char *path, sink *sink);
/* Takes less than 4 GB at a time. */
ssk_status sink_write(sink *sink, const void *data, size_t bytes);
ssk_status sink_commit(sink *sink);
void sink_close(sink *sink);
