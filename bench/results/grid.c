#include "results/grid.h"

#include <math.h>
#include <stdarg.h>

#include "io/span.h"

static void escape(const char *text, buffer *to) {
    for (const char *c = text; *c; c++) {
        bool inside_word =
            *c == '_' && c > text && c[-1] != ' ' && c[-1] != '_' && c[1] && c[1] != ' ';
        if (strchr("\\`*_[]<>|&~", *c) && !inside_word)
            append(to, "\\", 1);
        append(to, (unsigned char)*c < ' ' ? " " : c, 1);
    }
    append(to, "", 1);
}

void print_markdown_text(FILE *stream, const char *text) {
    buffer escaped = {0};
    escape(text, &escaped);
    fputs(escaped.data, stream);
    ssk_discard(&escaped);
}

void add_cell(grid *grid, const char *format, ...) {
    char text[1024];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    size_t start = grid->text.size, *width = &grid->widths[grid->cells++ % grid->columns];
    escape(text, &grid->text);
    *width = max_size(*width, grid->text.size - start - 1);
}

grid begin_grid(const char *titles) {
    grid made = {.columns = 1};
    for (const char *c = titles; *c; c++)
        made.columns += *c == '|';
    span title, rest = span_of(titles);
    for (size_t column = 0; column < made.columns; column++) {
        split_at(rest, '|', &title, &rest);
        made.numeric[column] = starts_with(title, ">");
        add_cell(&made, "%.*s", SHOWN(after(title, made.numeric[column])));
    }
    return made;
}

static void add_rounded(grid *grid, double value, const char *unit) {
    int decimals = value < 9.995 ? 2 : value < 99.95 ? 1 : 0;
    if (isfinite(value))
        add_cell(grid, "%.*f%s", decimals, value, unit);
    else
        add_cell(grid, "%s", "");
}

void add_seconds(grid *grid, double seconds) {
    static const char *const units[] = {" s", " ms", " us", " ns"};
    size_t unit = 0;
    for (; seconds < 0.9995 && unit + 1 < COUNT_OF(units); unit++)
        seconds *= 1000;
    add_rounded(grid, seconds, units[unit]);
}

void add_ratio(grid *grid, double ratio) {
    add_rounded(grid, ratio, "x");
}

void add_count(grid *grid, double count) {
    int zeros = count > 0 ? (int)floor(log10(count)) : 0;
    if (zeros >= 5 && fmod(count, pow(10, zeros)) == 0)
        add_cell(grid, "%.0fe%d", count / pow(10, zeros), zeros);
    else if (isfinite(count))
        add_cell(grid, "%.0f", count);
    else
        add_cell(grid, "%s", "");
}

static void print_rule(const grid *grid, FILE *stream) {
    for (size_t column = 0; column < grid->columns; column++) {
        fputc('|', stream);
        for (size_t i = 0; i <= grid->widths[column]; i++)
            fputc('-', stream);
        fputc(grid->numeric[column] ? ':' : '-', stream);
    }
    fputs("|\n", stream);
}

void print_grid(grid *grid, const char *heading, FILE *stream) {
    size_t cells = grid->cells > grid->columns ? grid->cells : 0;
    if (cells)
        fprintf(stream, "\n## %s\n\n", heading);
    const char *text = grid->text.data;
    for (size_t cell = 0; cell < cells; cell++, text += strlen(text) + 1) {
        size_t column = cell % grid->columns;
        int width = (int)grid->widths[column];
        fprintf(stream, "| %*s ", grid->numeric[column] ? width : -width, text);
        if (column + 1 == grid->columns)
            fputs("|\n", stream);
        if (cell + 1 == grid->columns)
            print_rule(grid, stream);
    }
    ssk_discard(&grid->text);
}
