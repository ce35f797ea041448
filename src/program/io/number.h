/* Numbers as people and spreadsheets write them. */
#pragma once

#include "program/io/span.h"

typedef struct {
    char decimal;
    char grouping; /* may stand between groups of three digits; 0 if nothing may */
} number_style;

static const number_style plain_numbers = {'.', 0};

/* Correctly rounded. NaN and infinity are not numbers here. */
bool parse_number(span text, number_style style, double *value);
/* Decimal digits only. */
bool parse_index(span text, uint64_t *value);
/* Whether the text stands for an absent or infinite value. */
bool is_missing(span text);
