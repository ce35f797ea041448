/* Numbers as people and spreadsheets write them. */
#pragma once

#include "program/io/text/span.h"

typedef struct {
    char decimal;
    char grouping; /* may stand between groups of three digits; 0 if nothing may */
} number_style;

static const number_style plain_numbers = {'.', 0};

/* Correctly rounded. NaN and infinity are not numbers here. With NULL for `value`, it only checks.
 */
bool parse_number(span text, number_style style, double *value);
/* Decimal digits only. */
bool parse_index(span text, uint64_t *value);
/* From -2^63 to 2^64 - 1, as two's complement. Only as programs print them: 7, -7 or 7.0. */
bool parse_integer(span text, uint64_t *value, bool *negative);
/* Whether the text stands for an absent or infinite value. */
bool is_missing(span text);
