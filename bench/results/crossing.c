#include "results/crossing.h"

#include <stdarg.h>

#include "base/text.h"
#include "program/io/text/span.h"

enum { SEPARATOR = '\n' }; /* of a row's keys */

crossing begin_crossing(const char *titles) {
    crossing made = {begin_grid(titles), json_object(), json_object()};
    made.grid.keys = made.grid.columns;
    return made;
}

void set_crossing(crossing *table, const char *const *keys, const char *column, const char *format,
                  ...) {
    char name[1024] = "";
    for (size_t i = 0; i < table->grid.keys; i++)
        APPEND_TEXT(name, "%s%c", keys[i], SEPARATOR);
    if (!json_object_get(table->rows, name))
        json_object_set_new_nocheck(table->rows, name, json_object());
    if (json_object_size(table->columns) < MAX_LIST)
        json_object_set_new_nocheck(table->columns, column, json_null());
    va_list values;
    va_start(values, format);
    json_object_set_new_nocheck(json_object_get(table->rows, name), column,
                                json_vsprintf(format, values));
    va_end(values);
}

void print_crossing(crossing *table, const page *page, const char *heading) {
    const char *name, *column;
    json_t *cells, *unused;
    json_object_foreach(table->columns, column, unused)
        add_column(&table->grid, true, "%s", column);
    json_object_foreach(table->rows, name, cells) {
        span key, rest = span_of(name);
        for (size_t i = 0; i < table->grid.keys; i++) {
            split_at(rest, SEPARATOR, &key, &rest);
            add_cell(&table->grid, "%.*s", (int)key.length, key.text);
        }
        json_object_foreach(table->columns, column, unused) {
            const char *text = json_string_value(json_object_get(cells, column));
            add_cell(&table->grid, "%s", text ? text : "");
        }
    }
    print_grid(&table->grid, page, "%s", heading);
    json_decref(table->rows);
    json_decref(table->columns);
}
