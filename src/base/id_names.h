/* The column names that mark ids rather than values. */
#pragma once

#include <stdbool.h>
#include <string.h>
#include <strings.h>

#include "base/sizes.h"

/* pandas writes its index under no name, and reads that back as "Unnamed: 0". */
static inline bool names_an_id(const char *name, size_t length) {
    static const char *const names[] = {"",     "id",  "index", "idx",       "row",
                                        "name", "key", "uid",   "Unnamed: 0"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (length == strlen(names[i]) && strncasecmp(name, names[i], length) == 0)
            return true;
    return length >= 3 && (name[length - 3] == '_' || name[length - 3] == ' ') &&
           strncasecmp(name + length - 2, "id", 2) == 0;
}
