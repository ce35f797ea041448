/* The files behind a command's operands: as they are named, or as found in a folder. */
#pragma once

#include "base/file_stamp.h"
#include "program/program.h"

typedef struct {
    const char *path;
    const char *id; /* if the file is one document */
    FILE *copy;     /* of a pipe's bytes */
    uint64_t bytes;
    file_stamp stamp; /* as it was listed */
} input_file;

typedef struct {
    buffer files;
    size_t count;
    uint64_t bytes; /* of them all */
    bool has_pipe;
    char name[512]; /* for messages */
    pool memory;
} file_list;

/* `format` is that of --format, or NULL. */
void list_files(char *const *paths, size_t count, const char *format, file_list *list);
/* Copies each pipe to a temporary file, so that all can be read more than once. */
void make_rereadable(file_list *list);
/* Exits if the open file is not as it was listed. Call it around each reading but the first. */
void check_as_listed(const input_file *file, const source *opened);
void free_files(file_list *list);

static inline input_file *file_at(const file_list *list, size_t index) {
    return (input_file *)list->files.data + index;
}
