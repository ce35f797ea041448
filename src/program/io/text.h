/* Lines of UTF-8 from a source in any encoding, ended by LF, CRLF or CR. */
#pragma once

#include "program/io/decoder.h"
#include "program/io/source.h"
#include "program/io/span.h"

typedef struct {
    source *source;
    const char *encoding;
    bool converting, guessing; /* guessing: a line that is not UTF-8 is read as Windows-1252 */
    bool guessed;              /* whether that has happened */
    bool doubtful;             /* the current line was so read, but looks like another encoding */
    decoder decoder;
    buffer raw, decoded, recoded;
    size_t start, end, next;   /* in `decoded`: the current line, and what follows it */
    uint64_t line, lines_read; /* from 1: where the current line starts, and where it ends */
    bool exhausted, keeping;
} text_input;

/* `encoding` may be NULL; a byte-order mark overrides it. */
ssk_status text_open(source *source, const char *encoding, text_input *input);
void text_close(text_input *input);

/* The line holds until the next call. At the end its `text` is NULL. */
ssk_status text_next_line(text_input *input, span *line);
/* The current line with the next one joined on, for a line break inside quotes. */
ssk_status text_extend_line(text_input *input, span *line);

/* Goes back to the first line. What was read stays in memory until a rewind without `keep`. */
void text_rewind(text_input *input, bool keep);
