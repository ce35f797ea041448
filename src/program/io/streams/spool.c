#include "program/io/streams/spool.h"

#include <limits.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/platform.h"

const char *spool_folder(void) {
    const char *chosen = getenv("TMPDIR");
    return chosen && *chosen ? chosen : P_tmpdir;
}

ssk_status spool_failure(io_context *context) {
    return ssk_io_failure(&context->message, spool_folder(),
                          "hold a temporary file (set TMPDIR to move it)");
}

ssk_status spool_open(io_context *context, spool *opened) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/simsketch-XXXXXX", spool_folder());
    *opened = (spool){0};
    int descriptor = mkstemp(path);
    if (descriptor < 0)
        return spool_failure(context);
    unlink(path);
    if (!(opened->file = fdopen(descriptor, "w+"))) {
        close(descriptor);
        return spool_failure(context);
    }
    return SSK_OK;
}

ssk_status spool_write(io_context *context, spool *spool, const void *data, size_t bytes) {
    spool->size += bytes;
    return fwrite(data, 1, bytes, spool->file) == bytes ? SSK_OK : spool_failure(context);
}

/* The blocks are allocated now, because a full disk under a mapping is a signal, not an error. */
ssk_status spool_map(io_context *context, spool *spool, size_t zeros) {
    spool->size += zeros;
    if (fflush(spool->file) != 0)
        return spool_failure(context);
    if (spool->size == 0)
        return SSK_OK;
    if (!ssk_reserve_file(fileno(spool->file), spool->size))
        return spool_failure(context);
    void *data =
        mmap(NULL, spool->size, PROT_READ | PROT_WRITE, MAP_SHARED, fileno(spool->file), 0);
    if (data == MAP_FAILED)
        return spool_failure(context);
    spool->data = data;
    return SSK_OK;
}

void spool_close(spool *closing) {
    if (closing->data)
        munmap(closing->data, closing->size);
    if (closing->file)
        fclose(closing->file);
    *closing = (spool){0};
}

ssk_status spool_copy(source *source, size_t limit, spool *spool) {
    TRY(spool_open(source->context, spool));
    char block[65536];
    for (size_t count = 1; count && spool->size < limit;) {
        TRY(source_read(source, block, min_size(sizeof block, limit - spool->size), &count));
        TRY(spool_write(source->context, spool, block, count));
    }
    return fflush(spool->file) == 0 ? SSK_OK : spool_failure(source->context);
}
