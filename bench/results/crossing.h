/* A table whose rows and columns are known only once its cells have come, in any order. */
#pragma once

#include <jansson.h>

#include "results/grid.h"

typedef struct {
    grid grid;
    json_t *rows, *columns; /* objects, which keep the order of their keys */
} crossing;

/* The titles are those of the first columns, whose cells tell the rows apart. */
crossing begin_crossing(const char *titles);
__attribute__((format(printf, 4, 5))) void
set_crossing(crossing *table, const char *const *keys, const char *column, const char *format, ...);
/* Also frees it. */
void print_crossing(crossing *table, const page *page, const char *heading);
