#include "program/io/text/number.h"

#include <stdlib.h>

enum { MAX_NUMBER_LENGTH = 400 };

/* A number being rewritten in C's spelling. */
typedef struct {
    span rest;
    char text[MAX_NUMBER_LENGTH + 1];
    size_t length, digits;
    uint64_t mantissa; /* valid up to 19 digits */
} scanner;

static bool take(scanner *scan, char wanted) {
    if (!scan->rest.length || scan->rest.text[0] != wanted)
        return false;
    scan->rest = after(scan->rest, 1);
    return true;
}

static size_t take_digits(scanner *scan) {
    size_t count = 0;
    for (; count < scan->rest.length && is_digit(scan->rest.text[count]); count++) {
        scan->text[scan->length++] = scan->rest.text[count];
        scan->mantissa = scan->mantissa * 10 + (uint64_t)(scan->rest.text[count] - '0');
    }
    scan->rest = after(scan->rest, count);
    scan->digits += count;
    return count;
}

/* Returns whether it is a minus: ASCII's or the typographic one. */
static bool take_sign(scanner *scan) {
    if (scan->rest.length && scan->rest.text[0] == '\xe2' &&
        starts_with(scan->rest, "\xe2\x88\x92"))
        scan->rest = after(scan->rest, 3);
    else if (take(scan, '+') || !take(scan, '-'))
        return false;
    scan->text[scan->length++] = '-';
    return true;
}

/* No-break spaces and apostrophes can mean nothing else, so they always may group. */
static bool take_grouping(scanner *scan, char grouping) {
    static const char *const marks[] = {"\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x99"};
    bool wide = scan->rest.length && (unsigned char)scan->rest.text[0] >= 0x80;
    for (size_t i = 0; wide && i < sizeof marks / sizeof *marks; i++)
        if (starts_with(scan->rest, marks[i])) {
            scan->rest = after(scan->rest, strlen(marks[i]));
            return true;
        }
    return take(scan, '\'') || (grouping && take(scan, grouping));
}

static bool take_whole_part(scanner *scan, char grouping) {
    size_t leading = take_digits(scan);
    bool can_group = leading >= 1 && leading <= 3 && scan->mantissa != 0;
    while (can_group && take_grouping(scan, grouping))
        if (take_digits(scan) != 3)
            return false;
    return true;
}

bool parse_number(span text, number_style style, double *value) {
    static const double powers[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    if (text.length > MAX_NUMBER_LENGTH)
        return false;
    scanner scan;
    scan.rest = text;
    scan.mantissa = scan.length = scan.digits = 0;
    bool negative = take_sign(&scan);
    if (!take_whole_part(&scan, style.grouping))
        return false;
    size_t decimals = 0;
    if (take(&scan, style.decimal)) {
        scan.text[scan.length++] = '.';
        decimals = take_digits(&scan);
    }
    if (scan.digits == 0)
        return false;
    /* Both operands are exact, so the quotient is correctly rounded. */
    if (value && scan.rest.length == 0 && scan.digits <= 15) {
        *value = (negative ? -1 : 1) * (double)scan.mantissa / powers[decimals];
        return true;
    }
    if (take(&scan, 'e') || take(&scan, 'E') || take(&scan, 'D')) {
        scan.text[scan.length++] = 'e';
        take_sign(&scan);
        if (take_digits(&scan) == 0)
            return false;
    }
    scan.text[scan.length] = '\0';
    if (value)
        *value = strtod(scan.text, NULL);
    return scan.rest.length == 0;
}

bool parse_index(span text, uint64_t *value) {
    *value = 0;
    for (size_t i = 0; i < text.length; i++)
        if (!is_digit(text.text[i]) || __builtin_mul_overflow(*value, 10, value) ||
            __builtin_add_overflow(*value, (uint64_t)(text.text[i] - '0'), value))
            return false;
    return text.length > 0;
}

bool parse_integer(span text, uint64_t *value, bool *negative) {
    *negative = text.length && text.text[0] == '-';
    text = after(text, *negative);
    if (text.length > 2 && text.text[text.length - 2] == '.' && text.text[text.length - 1] == '0')
        text.length -= 2;
    if (!parse_index(text, value) || (text.length > 1 && text.text[0] == '0') ||
        (*negative && *value > UINT64_C(1) << 63))
        return false;
    *negative = *negative && *value;
    *value = *negative ? -*value : *value;
    return true;
}

bool is_missing(span text) {
    static const char *const words[] = {"",     "nan",      "-nan",      "na",   "n/a", "#n/a",
                                        "null", "none",     "?",         "-",    "inf", "+inf",
                                        "-inf", "infinity", "-infinity", "<na>", NULL};
    return is_one_of(text, words);
}
