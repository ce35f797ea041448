/* A piece of text that need not end in NUL. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *text;
    size_t length;
} span;

/* For "%.*s", cut short enough for a message. */
#define SHOWN(piece) (int)((piece).length < 40 ? (piece).length : 40), (piece).text

static inline span span_of(const char *text) {
    return (span){text, strlen(text)};
}

static inline span after(span piece, size_t count) {
    return count ? (span){piece.text + count, piece.length - count} : piece;
}

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

static inline bool is_space(char c) {
    return is_blank(c) || c == '\n' || c == '\r';
}

/* 16 for anything but a hex digit. */
static inline unsigned digit_value(char c) {
    unsigned letter = (unsigned)((c | 0x20) - 'a');
    return is_digit(c) ? (unsigned)(c - '0') : letter < 6 ? 10 + letter : 16;
}

/* Whether there are some digits, and nothing else. */
static inline bool is_in_base(span piece, unsigned base) {
    for (size_t i = 0; i < piece.length; i++)
        if (digit_value(piece.text[i]) >= base)
            return false;
    return piece.length > 0;
}

static inline bool is_same(span a, span b) {
    return a.length == b.length && (!a.length || memcmp(a.text, b.text, a.length) == 0);
}

static inline bool contains(span piece, char c) {
    return piece.length && memchr(piece.text, c, piece.length);
}

/* These ignore the case of ASCII letters. */
static inline bool starts_with(span piece, const char *prefix) {
    return piece.length >= strlen(prefix) && strncasecmp(piece.text, prefix, strlen(prefix)) == 0;
}

static inline bool ends_with(span piece, const char *suffix) {
    return piece.length >= strlen(suffix) &&
           starts_with(after(piece, piece.length - strlen(suffix)), suffix);
}

static inline bool equals(span piece, const char *word) {
    return piece.length == strlen(word) && starts_with(piece, word);
}

/* The list ends with NULL. */
static inline bool is_one_of(span piece, const char *const *words) {
    while (*words && !equals(piece, *words))
        words++;
    return *words != NULL;
}

/* Spaces, tabs and no-break spaces. */
static inline span trimmed(span piece) {
    while (piece.length) {
        char first = piece.text[0], last = piece.text[piece.length - 1];
        if (is_blank(first) || (first == '\xc2' && starts_with(piece, "\xc2\xa0")))
            piece = after(piece, is_blank(first) ? 1 : 2);
        else if (is_blank(last) || (last == '\xa0' && ends_with(piece, "\xc2\xa0")))
            piece.length -= is_blank(last) ? 1 : 2;
        else
            break;
    }
    return piece;
}

/* Takes the next run of non-blanks off the front; it is empty at the end. */
static inline span next_word(span *rest) {
    while (rest->length && is_blank(rest->text[0]))
        *rest = after(*rest, 1);
    span word = {rest->text, 0};
    while (word.length < rest->length && !is_blank(word.text[word.length]))
        word.length++;
    *rest = after(*rest, word.length);
    return word;
}

/* The place of the first quote from `from` on that is not doubled, or the length. */
static inline size_t closing_quote(span piece, size_t from) {
    for (const char *quote; from < piece.length; from = (size_t)(quote - piece.text) + 2) {
        if (!(quote = memchr(piece.text + from, '"', piece.length - from)))
            break;
        if (quote + 1 == piece.text + piece.length || quote[1] != '"')
            return (size_t)(quote - piece.text);
    }
    return piece.length;
}

/* Splits at the first `separator`. Without one, it returns false and all is `front`. */
static inline bool split_at(span piece, char separator, span *front, span *back) {
    const char *found = piece.length ? memchr(piece.text, separator, piece.length) : NULL;
    *front = (span){piece.text, found ? (size_t)(found - piece.text) : piece.length};
    *back = after(piece, front->length + (found != NULL));
    return found != NULL;
}
