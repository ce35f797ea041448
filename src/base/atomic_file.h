/* An output file that appears whole or not at all. */
#pragma once

#include <stdio.h>

#include "base/failure.h"

typedef struct {
    FILE *stream; /* readable and seekable */
    char *path, *temporary_path;
    bool named; /* whether temporary_path exists yet */
} atomic_file;

ssk_status ssk_atomic_open(message *message, const char *path, atomic_file *file);
ssk_status ssk_atomic_write(message *message, atomic_file *file, const void *data, size_t bytes);
/* Puts the file in place and closes it. Reports any earlier error on the stream. */
ssk_status ssk_atomic_commit(message *message, atomic_file *file);
/* Drops what was written, unless it was committed. */
void ssk_atomic_close(atomic_file *file);
