#include "program/io/json/json_syntax.h"

#include "base/utf8.h"

enum { MAX_DEPTH = 1024, REPLACEMENT_CHARACTER = 0xfffd };

typedef uint8_t sixteen_bytes __attribute__((vector_size(16)));
typedef uint64_t two_words __attribute__((vector_size(16)));

/* Goes to the next quote, backslash or control character. Unless `to` is NULL, it gets what lies
 * before that, and up to 16 bytes more. */
static inline __attribute__((always_inline)) const char *plain_run(const char *at, const char *end,
                                                                   char quote, char *to) {
    size_t length = 0;
    for (sixteen_bytes bytes; end - (at + length) >= 16; length += 16) {
        memcpy(&bytes, at + length, sizeof bytes);
        if (to)
            memcpy(to + length, &bytes, sizeof bytes);
        /* With its second bit flipped, a double quote is the byte after the control characters. */
        sixteen_bytes stops = quote == '"'
                                  ? (sixteen_bytes)((bytes ^ 2) <= ' ')
                                  : (sixteen_bytes)((bytes < ' ') | (bytes == (uint8_t)quote));
        two_words found = (two_words)(stops | (sixteen_bytes)(bytes == '\\'));
        if (found[0] | found[1]) {
            uint64_t in_back = found[0] == 0;
            return at + length + 8 * in_back +
                   __builtin_ctzll(found[0] | (found[1] & -in_back)) / 8;
        }
    }
    for (; at + length < end && at[length] != quote && at[length] != '\\' &&
           (uint8_t)at[length] >= ' ';
         length++)
        if (to)
            to[length] = at[length];
    return at + length;
}

static bool take_hex(cursor *cursor, size_t digits, uint32_t *value) {
    if ((size_t)(cursor->end - cursor->at) < digits || !is_in_base((span){cursor->at, digits}, 16))
        return stumble(cursor, "an escape lacks its hex digits");
    for (*value = 0; digits--;)
        *value = *value << 4 | digit_value(*cursor->at++);
    return true;
}

static bool take_unicode(cursor *from, size_t digits, uint32_t *character) {
    if (!take_hex(from, digits, character))
        return false;
    cursor next = *from;
    uint32_t low;
    if (*character >> 10 == 0xd800 >> 10 && next.end - next.at >= 2 &&
        memcmp(next.at, "\\u", 2) == 0 && (next.at += 2, take_hex(&next, 4, &low)) &&
        low >> 10 == 0xdc00 >> 10) {
        *character = 0x10000 + (*character % 1024 << 10) + low % 1024;
        *from = next;
    }
    if (is_surrogate(*character) || *character > 0x10ffff)
        *character = REPLACEMENT_CHARACTER;
    return true;
}

static const char escaped_bytes[256] = {['"'] = '"',  ['\\'] = '\\', ['/'] = '/',  ['b'] = '\b',
                                        ['f'] = '\f', ['n'] = '\n',  ['r'] = '\r', ['t'] = '\t'};

/* Any escape but those, from its backslash. */
static bool take_long_escape(cursor *cursor, uint32_t *character) {
    char letter = byte_at(++cursor->at, cursor->end);
    bool of_python = cursor->is_python && (letter == '\'' || letter == 'x' || letter == 'U');
    if (letter != 'u' && !of_python)
        return stumble(cursor, "there is no such escape");
    cursor->at++;
    *character = '\'';
    return letter == '\'' || take_unicode(cursor,
                                          letter == 'x'   ? 2
                                          : letter == 'u' ? 4
                                                          : 8,
                                          character);
}

/* From a backslash to what ends the string. Unless it `copies`, `to` is one byte that nobody reads.
 * Returns where the copy ends, or NULL. */
static inline __attribute__((always_inline)) char *take_escapes(cursor *cursor, char quote,
                                                                bool copies, char *to) {
    const char *at = cursor->at, *end = cursor->end;
    while (at < end && *at == '\\') {
        char byte = escaped_bytes[(uint8_t)byte_at(at + 1, end)];
        uint32_t character;
        if (byte) {
            at += 2;
            *to = byte;
            to += copies;
        } else {
            cursor->at = at;
            if (!take_long_escape(cursor, &character))
                return NULL;
            at = cursor->at;
            to = copies ? put_utf8(character, to) : to;
        }
        const char *stop = plain_run(at, end, quote, copies ? to : NULL);
        to += copies ? stop - at : 0;
        at = stop;
    }
    cursor->at = at;
    return to;
}

/* No escape is shorter than what it stands for. */
static bool unescape(cursor *cursor, char quote, buffer *spare, span *text) {
    spare->size = 0;
    char *to = ssk_extend(spare, (size_t)(cursor->end - text->text), 1);
    if (!to)
        return stumble(cursor, "out of memory");
    memcpy(to, text->text, text->length);
    char *end = quote == '"' ? take_escapes(cursor, '"', true, to + text->length)
                             : take_escapes(cursor, quote, true, to + text->length);
    *text = (span){to, end ? (size_t)(end - to) : 0};
    return end;
}

bool take_string(cursor *cursor, buffer *spare, span *text) {
    char quote = *cursor->at++, unused;
    const char *first = cursor->at;
    cursor->at = plain_run(first, cursor->end, quote, NULL);
    *text = (span){first, (size_t)(cursor->at - first)};
    if (cursor->at < cursor->end && *cursor->at == '\\' &&
        (spare ? !unescape(cursor, quote, spare, text)
               : !take_escapes(cursor, quote, false, &unused)))
        return false;
    if (cursor->at == cursor->end || *cursor->at != quote)
        return stumble(cursor, "a string holds a raw control character");
    cursor->at++;
    return true;
}

bool take_key(cursor *cursor, buffer *spare, span *key) {
    if (peek_at(cursor) != '"')
        return stumble(cursor, "a name in double quotes should stand here");
    return take_string(cursor, spare, key) &&
           (step_over(cursor, ':') || stumble(cursor, "a colon should stand here"));
}

static inline bool take_one_of(cursor *cursor, char one, char other) {
    bool found = cursor->at < cursor->end && (*cursor->at == one || *cursor->at == other);
    cursor->at += found;
    return found;
}

static inline bool take_digits(cursor *cursor) {
    const char *at = cursor->at, *first = at;
    while (at < cursor->end && is_digit(*at))
        at++;
    return (cursor->at = at) > first;
}

static bool skip_number(cursor *cursor) {
    take_one_of(cursor, '-', '-');
    if (!take_one_of(cursor, '0', '0') && !take_digits(cursor))
        return false;
    if (take_one_of(cursor, '.', '.') && !take_digits(cursor))
        return false;
    if (!take_one_of(cursor, 'e', 'E'))
        return true;
    take_one_of(cursor, '+', '-');
    return take_digits(cursor);
}

static bool skip_scalar(cursor *cursor) {
    static const char *const words[] = {"true", "false", "null", "NaN", "Infinity", "-Infinity"};
    const char *first = cursor->at;
    if (skip_number(cursor))
        return true;
    cursor->at = first;
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        size_t length = strlen(words[i]);
        if ((size_t)(cursor->end - first) >= length && memcmp(first, words[i], length) == 0) {
            cursor->at += length;
            return true;
        }
    }
    return stumble(cursor, "a value should stand here");
}

bool skip_value(cursor *cursor) {
    char closers[MAX_DEPTH];
    span text;
    for (size_t depth = 0;;) {
        if (depth && closers[depth - 1] == '}' && !take_key(cursor, NULL, &text))
            return false;
        char first = peek_at(cursor);
        if (first == '[' || first == '{') {
            if (depth == MAX_DEPTH)
                return stumble(cursor, "it is nested too deeply");
            cursor->at++;
            closers[depth] = first == '[' ? ']' : '}';
            if (!step_over(cursor, closers[depth])) {
                depth++;
                continue;
            }
        } else if (first == '"' ? !take_string(cursor, NULL, &text) : !skip_scalar(cursor)) {
            return false;
        }
        while (depth && step_over(cursor, closers[depth - 1]))
            depth--;
        if (depth == 0)
            return true;
        if (!step_over(cursor, ','))
            return stumble(cursor, "a comma or a closing bracket should stand here");
    }
}

static const char *rough_string_end(const char *at, const char *end) {
    while ((at = plain_run(at, end, '"', NULL)) < end && *at != '"')
        at += *at == '\\' && at + 1 < end ? 2 : 1;
    return at;
}

size_t rough_value_end(span text) {
    const char *end = text.text + text.length;
    size_t depth = 0;
    for (const char *at = text.text; at < end; at++) {
        if (*at == '[' || *at == '{') {
            depth++;
        } else if (*at == '"') {
            if ((at = rough_string_end(at + 1, end)) == end)
                break;
            if (depth == 0)
                return (size_t)(at + 1 - text.text);
        } else if (*at == ']' || *at == '}' || (depth == 0 && (*at == ',' || is_space(*at)))) {
            if (depth-- <= 1)
                return (size_t)(at - text.text) + (depth == 0);
        }
    }
    return text.length;
}
