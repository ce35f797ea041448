/* Lines of UTF-8 from a source in any encoding, ended by LF, CRLF or CR. */
#pragma once

#include "program/io/streams/source.h"
#include "program/io/text/decoder.h"
#include "program/io/text/span.h"

enum { MAX_LINE_BYTES = 1 << 30 };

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
    uint64_t dropped;          /* bytes that were before `decoded` */
    bool has_mark;             /* of byte order, at the start */
    bool exhausted, keeping;
    bool borrowed; /* by a thread, which may not read on */
} text_input;

/* `encoding` may be NULL; a byte-order mark overrides it. */
ssk_status text_open(source *source, const char *encoding, text_input *input);
void text_close(text_input *input);

/* The line holds until the next call. At the end its `text` is NULL. */
ssk_status text_next_line(text_input *input, span *line);
/* The current line, which ends inside quotes, with those joined on up to the one that closes them.
 * It stops short at the end, and when it has `most_lines`. */
ssk_status text_extend_to_quote(text_input *input, uint64_t most_lines, span *line);

/* What follows the current line, unchecked: at least `wanted` bytes, unless the text ends. */
ssk_status text_look(text_input *input, size_t wanted, span *ahead);
/* Passes over `skipped` bytes of that, and makes the next `length` the current line. */
ssk_status text_take(text_input *input, size_t skipped, size_t length, span *line);
/* Drops what has been read, and makes room for `bytes` more to come without a move. */
ssk_status text_make_room(text_input *input, size_t bytes);
/* The place of the first CR or LF from `from` on, or the length. */
size_t find_line_end(span text, size_t from);

/* Whether a quote has joined several into the current line. */
static inline bool spans_lines(const text_input *input) {
    return input->lines_read > input->line;
}

/* Whether the current line is the last, and nothing ends it. */
static inline bool lacks_line_end(const text_input *input) {
    return input->exhausted && input->end == input->decoded.size && input->end > input->start;
}

static inline uint64_t text_position(const text_input *input) {
    return input->dropped + input->next;
}

/* Goes back to the first line. What was read stays in memory until a rewind without `keep`. */
void text_rewind(text_input *input, bool keep);
