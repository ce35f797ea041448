/* Other encodings, as UTF-8. Those that can be detected are built in, because iconv loads modules
 * that a static program or a bare system does not have. */
#pragma once

#include <iconv.h>

#include "base/memory.h"

typedef struct {
    size_t unit_bytes; /* 1, 2 or 4; 0 for iconv */
    bool big_endian, windows;
    iconv_t converter;
} decoder;

/* False for an unknown encoding. */
bool open_decoder(const char *encoding, decoder *opened);
void close_decoder(decoder *closing);
/* How a user finds the names that this build knows. */
const char *known_encodings(void);

/* Appends as much of `from` as is valid. Returns 0, or what stopped it: ENOMEM, EILSEQ, or EINVAL
 * at a character that is cut off. With NULL for `from`, it appends what it has held back. */
int decode(const decoder *decoder, char **from, size_t *left, buffer *to);
/* Appends a few characters of ASCII in the named encoding, without a byte-order mark. */
bool encode_ascii(const char *encoding, const char *text, buffer *to);
