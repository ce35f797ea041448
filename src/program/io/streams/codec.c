#include "program/io/streams/codec.h"

#define ZLIB_CONST
#include <limits.h>
#include <stdlib.h>
#include <zlib.h>
#include <zstd.h>

enum { GZIP_WRAPPER = 16 };

/* In bits. Large corpora are often made with --long=31. A fuzzer would take the memory that zstd
 * then reserves for a fault. */
#ifndef LONGEST_ZSTD_WINDOW
#define LONGEST_ZSTD_WINDOW 31
#endif

static void *create_zlib(int window_bits) {
    z_stream *stream = calloc(1, sizeof *stream);
    if (stream && inflateInit2(stream, window_bits) == Z_OK)
        return stream;
    free(stream);
    return NULL;
}

static void *create_gzip(void) {
    return create_zlib(GZIP_WRAPPER + MAX_WBITS);
}

static void *create_deflate(void) {
    return create_zlib(-MAX_WBITS);
}

static void advance(codec_window *window, size_t used, size_t made) {
    *window = (codec_window){window->from + used, window->left - used, window->to + made,
                             window->room - made};
}

static codec_step unpack_zlib(void *state, codec_window *window) {
    z_stream *stream = state;
    stream->next_in = window->from;
    stream->avail_in = (uInt)min_size(window->left, UINT_MAX);
    stream->next_out = window->to;
    stream->avail_out = (uInt)min_size(window->room, UINT_MAX);
    int outcome = inflate(stream, Z_NO_FLUSH);
    advance(window, (size_t)(stream->next_in - window->from),
            (size_t)(stream->next_out - window->to));
    if (outcome == Z_STREAM_END)
        return inflateReset(stream) == Z_OK ? END_OF_FRAME : DAMAGED_FRAME;
    return outcome == Z_OK || outcome == Z_BUF_ERROR ? INSIDE_FRAME : DAMAGED_FRAME;
}

static void release_zlib(void *state) {
    inflateEnd(state);
    free(state);
}

static void *create_zstd(void) {
    ZSTD_DCtx *stream = ZSTD_createDCtx();
    if (stream)
        ZSTD_DCtx_setParameter(stream, ZSTD_d_windowLogMax, LONGEST_ZSTD_WINDOW);
    return stream;
}

static codec_step unpack_zstd(void *state, codec_window *window) {
    ZSTD_inBuffer from = {window->from, window->left, 0};
    ZSTD_outBuffer to = {window->to, window->room, 0};
    size_t outcome = ZSTD_decompressStream(state, &to, &from);
    advance(window, from.pos, to.pos);
    return ZSTD_isError(outcome) ? DAMAGED_FRAME : outcome ? INSIDE_FRAME : END_OF_FRAME;
}

static void release_zstd(void *state) {
    ZSTD_freeDCtx(state);
}

const codec gzip_codec = {"gzip", "gzipped", create_gzip, unpack_zlib, release_zlib};
const codec deflate_codec = {"zip", "zipped", create_deflate, unpack_zlib, release_zlib};
const codec zstd_codec = {"zstd", "compressed with zstd", create_zstd, unpack_zstd, release_zstd};

const codec *codec_for(const uint8_t *bytes, size_t count) {
    if (count >= 2 && memcmp(bytes, "\x1f\x8b\x08", min_size(count, 3)) == 0)
        return &gzip_codec;
    uint32_t magic = count >= 4 ? load_u32(bytes) : 0;
    bool skippable = (magic & ZSTD_MAGIC_SKIPPABLE_MASK) == ZSTD_MAGIC_SKIPPABLE_START;
    return magic == ZSTD_MAGICNUMBER || skippable ? &zstd_codec : NULL;
}

bool begins_soundly(const codec *codec, const uint8_t *bytes, size_t count) {
    uint8_t unused[4096];
    void *state = codec->create();
    if (!state)
        return true;
    codec_step step = INSIDE_FRAME;
    codec_window window = {bytes, count, unused, 0};
    while (step == INSIDE_FRAME && window.room == 0) {
        window = (codec_window){window.from, window.left, unused, sizeof unused};
        step = codec->unpack(state, &window);
    }
    codec->release(state);
    return step != DAMAGED_FRAME;
}
