/* A table of text. As Markdown it is padded, so that it also reads well in a terminal. */
#pragma once

#include "harness/labels.h"
#include "harness/statistics.h"
#include "results/page.h"

enum { MAX_GRID_COLUMNS = MAX_LIST + 16 };

typedef struct {
    size_t columns, cells;
    size_t keys; /* the first columns, which a table repeats if it is too wide for its page */
    bool numeric[MAX_GRID_COLUMNS];
    buffer text; /* the titles and the cells, each ended by NUL */
} grid;

/* Titles are separated by '|'; one that starts with '>' has its column aligned right. */
grid begin_grid(const char *titles);
/* Before any cell. */
__attribute__((format(printf, 3, 4))) void add_column(grid *grid, bool numeric, const char *format,
                                                      ...);
__attribute__((format(printf, 2, 3))) void add_cell(grid *grid, const char *format, ...);
/* Prints it under a heading, unless it has no rows or there is no page, and frees it. */
__attribute__((format(printf, 3, 4))) void print_grid(grid *grid, const page *page,
                                                      const char *format, ...);

typedef struct {
    char text[96];
} short_text;

/* These are empty for NaN. A figure gets the digits that its interval supports, or two if it has
 * none. A ratio is followed by its interval, and then `mark`. Round counts are written as 1e6. */
short_text figure_text(interval figure, const char *unit);
short_text seconds_text(interval seconds);
short_text ratio_text(interval ratio, const char *mark);
short_text count_text(double count);
/* For the tables that get quoted: an unsettled ratio is put in words, without its figure. */
short_text settled_ratio_text(interval ratio, const char *mark);

void add_figure(grid *grid, interval figure, const char *unit);
void add_seconds(grid *grid, interval seconds);
void add_ratio(grid *grid, interval ratio, const char *mark);
void add_count(grid *grid, double count);
