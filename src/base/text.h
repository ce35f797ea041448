/* Text in arrays of a fixed size. What does not fit is cut off. */
#pragma once

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

__attribute__((format(printf, 3, 4))) static inline void append_text(char *text, size_t capacity,
                                                                     const char *format, ...) {
    size_t used = strlen(text);
    va_list values;
    va_start(values, format);
    vsnprintf(text + used, capacity - used, format, values);
    va_end(values);
}

#define SET_TEXT(array, ...) snprintf(array, sizeof(array), __VA_ARGS__)
#define APPEND_TEXT(array, ...) append_text(array, sizeof(array), __VA_ARGS__)
