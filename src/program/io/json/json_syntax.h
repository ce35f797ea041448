/* JSON as Python writes it, with NaN, Infinity and half a surrogate pair. Nothing is built: values
 * are checked and passed over. */
#pragma once

#include "base/memory.h"
#include "program/io/text/span.h"

typedef struct {
    const char *at, *end;
    const char *fault; /* why a step returned false */
    bool is_python;    /* strings may be in the quotes and escapes of repr() */
} cursor;

static inline cursor cursor_over(span text) {
    return (cursor){.at = text.text, .end = text.text + text.length};
}

static inline char byte_at(const char *at, const char *end) {
    return (char)(at < end ? *at : '\0');
}

/* The next character that is not white space, or 0. */
static inline char peek_at(cursor *cursor) {
    while (cursor->at < cursor->end && is_space(*cursor->at))
        cursor->at++;
    return byte_at(cursor->at, cursor->end);
}

static inline bool step_over(cursor *cursor, char wanted) {
    bool found = peek_at(cursor) == wanted;
    cursor->at += found;
    return found;
}

static inline bool stumble(cursor *cursor, const char *fault) {
    cursor->fault = cursor->at < cursor->end ? fault : "it ends too soon";
    return false;
}

/* From its opening quote. If it has escapes, the text lies in `spare`. With NULL for that, it is
 * only checked. Half a surrogate pair becomes U+FFFD. */
bool take_string(cursor *cursor, buffer *spare, span *text);
/* A member's name, and the colon after it. */
bool take_key(cursor *cursor, buffer *spare, span *key);
bool skip_value(cursor *cursor);
/* Where the value at the front ends, by its brackets and quotes alone; the length if it does not.
 */
size_t rough_value_end(span text);
