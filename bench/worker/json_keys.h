/* A struct as a JSON object, by a table of its members. */
#pragma once

#include <jansson.h>

#include "results/sheet.h"

#define MEMBER_OF(type, member) (((type *)0)->member)
/* A text, a double, a bool or an unsigned integer. */
#define KEY(type, name, member)                                                                  \
    {                                                                                            \
        name, offsetof(type, member),                                                          \
            _Generic(MEMBER_OF(type, member), char *: sizeof MEMBER_OF(type, member), default: 0), \
            false,                                                                             \
            _Generic(MEMBER_OF(type, member), char *: 0, double: 0,                            \
                     default: sizeof MEMBER_OF(type, member)) \
    }
#define LAYOUT_OF(columns)                   \
    (const sheet_layout) {                   \
        columns, COUNT_OF(columns), 0, false \
    }

/* A double is left out if it is not finite, and anything else if it is empty, false or 0. */
json_t *add_keys(json_t *object, sheet_layout layout, const void *from);
/* An absent key gives NaN, or nothing. Returns a key whose value has the wrong type, or NULL. */
const char *take_keys(const json_t *object, sheet_layout layout, void *to);
