/* Decompressors, behind one way to call them. */
#pragma once

#include "base/bytes.h"

typedef struct {
    const uint8_t *from;
    size_t left;
    uint8_t *to;
    size_t room;
} codec_window;

typedef enum { INSIDE_FRAME, END_OF_FRAME, DAMAGED_FRAME } codec_step;

typedef struct {
    const char *name, *adjective;
    void *(*create)(void);
    /* Moves the window on. After the end of a frame, the next call begins another. */
    codec_step (*unpack)(void *state, codec_window *window);
    void (*release)(void *state);
} codec;

extern const codec gzip_codec, deflate_codec, zstd_codec;

/* By the first bytes; NULL for none. */
const codec *codec_for(const uint8_t *bytes, size_t count);
/* Whether the bytes unpack, as far as they go. */
bool begins_soundly(const codec *codec, const uint8_t *bytes, size_t count);
