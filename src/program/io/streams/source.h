/* The bytes of a file or of standard input, decompressed if need be, with look-ahead. */
#pragma once

#include <stdio.h>

#include "base/failure.h"
#include "base/memory.h"
#include "program/io/streams/codec.h"

/* What the readers work under: the library's context, and their own last failure. */
typedef struct {
    ssk_context *library;
    message message;
} io_context;

/* Makes a failure of the library the reader's own. */
static inline ssk_status relay(io_context *context, ssk_status status) {
    return status ? FAIL(context, status, "%s", ssk_message(context->library)) : SSK_OK;
}

/* Where a zip archive keeps one of its files. */
typedef struct {
    uint64_t start, stored_bytes;
    uint32_t checksum;
    bool deflated;
} zip_member;

typedef struct {
    io_context *context;
    const char *name;
    int descriptor;
    bool is_open, is_member;
    bool failed; /* so that nothing more can be read */
    zip_member member;
    uint32_t checksum;  /* of a member's bytes so far */
    const codec *codec; /* NULL for plain bytes */
    void *unpacker;
    bool between_frames;
    buffer stored; /* as the file has them, and not yet used from `stored_position` on */
    buffer ahead;  /* peeked at, and not yet read from `position` on */
    size_t stored_position, position;
    uint64_t stored_offset; /* how much has come from the file */
    uint64_t offset;        /* of the next byte to read */
} source;

/* The path "-" is standard input. Unless `copy` is NULL, it is read from its start instead. A file
 * with `any_start` may begin as gzip does by chance. */
ssk_status source_open(io_context *context, const char *path, FILE *copy, bool any_start,
                       source *source);
ssk_status source_open_member(io_context *context, const char *name, int archive, zip_member member,
                              source *source);
void source_close(source *source);

/* These give fewer bytes than wanted only at the end. */
ssk_status source_peek(source *source, size_t wanted, const uint8_t **bytes, size_t *count);
ssk_status source_read(source *source, void *to, size_t wanted, size_t *count);
/* Grows `to` as bytes arrive, so a false length in a header allocates nothing. */
ssk_status source_append(source *source, buffer *to, size_t wanted, size_t *count);

/* Passes over so many bytes, or over all that are left. */
ssk_status source_skip(source *source, uint64_t bytes);

/* Whether it is a plain file, read from its start; if so, gives its size. */
bool source_size(const source *source, uint64_t *size);
