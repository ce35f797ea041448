/* Random access without memory: a mapped temporary file, for formats that are not stored by row. */
#pragma once

#include <stdio.h>

#include "program/io/streams/source.h"

typedef struct {
    FILE *file;
    void *data; /* once mapped */
    size_t size;
} spool;

/* TMPDIR, or the system's. */
const char *spool_folder(void);
/* Fails with the cause in errno. */
ssk_status spool_failure(io_context *context);

/* In that folder, and already unlinked. */
ssk_status spool_open(io_context *context, spool *spool);
ssk_status spool_write(io_context *context, spool *spool, const void *data, size_t bytes);
/* Adds `zeros` zero bytes, and maps the whole for reading and writing. */
ssk_status spool_map(io_context *context, spool *spool, size_t zeros);
void spool_close(spool *spool);

/* Copies at most `limit` more bytes of a source into a new spool, which is left unmapped. */
ssk_status spool_copy(source *source, size_t limit, spool *spool);
