/* A Markdown table, padded so that it also reads well in a terminal. */
#pragma once

#include "harness/statistics.h"
#include "program/program.h"

enum { MAX_GRID_COLUMNS = 16 };

typedef struct {
    size_t columns, cells;
    size_t widths[MAX_GRID_COLUMNS];
    bool numeric[MAX_GRID_COLUMNS];
    buffer text; /* the cells, each ended by NUL */
} grid;

/* Titles are separated by '|'; one that starts with '>' has its column aligned right. */
grid begin_grid(const char *titles);
__attribute__((format(printf, 2, 3))) void add_cell(grid *grid, const char *format, ...);
/* These leave the cell empty for NaN. A figure gets the digits that its interval supports, or two
 * if it has none. */
void add_figure(grid *grid, interval figure, const char *unit);
void add_seconds(grid *grid, interval seconds);
/* With its interval, and then `mark`. */
void add_ratio(grid *grid, interval ratio, const char *mark);
void add_count(grid *grid, double count);
/* Prints it under a heading, unless it has no rows, and frees it. */
void print_grid(grid *grid, const char *heading, FILE *stream);

typedef struct {
    char text[32];
} short_text;

/* Round numbers as 1e6. */
short_text count_text(double count);

/* So that text from a file cannot become markup. */
void print_markdown_text(FILE *stream, const char *text);
