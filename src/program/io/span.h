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

/* Splits at the first `separator`. Without one, it returns false and all is `front`. */
static inline bool split_at(span piece, char separator, span *front, span *back) {
    const char *found = piece.length ? memchr(piece.text, separator, piece.length) : NULL;
    *front = (span){piece.text, found ? (size_t)(found - piece.text) : piece.length};
    *back = after(piece, front->length + (found != NULL));
    return found != NULL;
}
