/* Where tables and sentences go. Whatever the format, their text stays text. */
#pragma once

#include "program/program.h"

enum { TERMINAL_COLUMNS = 100 };

typedef enum { MARKDOWN, CSV, LATEX } page_format;

typedef struct page {
    FILE *stream;
    page_format format;
    size_t width; /* of a line of Markdown; 0 for any */
} page;

/* From --format, or from --csv. */
page_format chosen_format(const arguments *arguments);

/* Appends the text as the format needs it in a cell, and a NUL. CSV is quoted when it is written.
 */
void escape_for(page_format format, const char *text, buffer *to);
/* The columns of a terminal that it takes. */
size_t columns_taken(const char *utf8);

__attribute__((format(printf, 2, 3))) void print_title(const page *page, const char *format, ...);
/* A paragraph. In CSV it is a row, after its kind. */
__attribute__((format(printf, 3, 4))) void print_note(const page *page, const char *kind,
                                                      const char *format, ...);
