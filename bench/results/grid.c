#include "results/grid.h"

#include <math.h>
#include <stdarg.h>

#include "program/io/text/span.h"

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

static size_t columns_taken(const char *utf8) {
    size_t count = 0;
    for (; *utf8; utf8++)
        count += (*utf8 & 0xc0) != 0x80;
    return count;
}

void add_cell(grid *grid, const char *format, ...) {
    char text[1024];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    size_t start = grid->text.size, *width = &grid->widths[grid->cells++ % grid->columns];
    escape(text, &grid->text);
    *width = max_size(*width, columns_taken((char *)grid->text.data + start));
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

/* The last digit is that of the error's first. */
void add_figure(grid *grid, interval figure, const char *unit) {
    if (!(figure.value > 0 && isfinite(figure.value))) {
        add_cell(grid, "%s", "");
        return;
    }
    double first = floor(log10(figure.value)), width = half_width(figure);
    double last = isnan(width) ? first - 1 : floor(log10(figure.value * expm1(width)));
    /* A leading 1 alone would say too little, and an exact figure needs no zeros. */
    double coarsest = first - (figure.value < 2 * pow(10, first));
    last = width == 0 ? first : fmax(fmin(last, coarsest), first - 2);
    add_cell(grid, "%.*f%s", (int)fmax(-last, 0),
             round(figure.value / pow(10, last)) * pow(10, last), unit);
}

void add_seconds(grid *grid, interval seconds) {
    static const char *const units[] = {" s", " ms", " us", " ns"};
    size_t unit = 0;
    for (; seconds.value < 0.9995 && unit + 1 < COUNT_OF(units); unit++)
        seconds = scaled_by(seconds, 1000);
    add_figure(grid, seconds, units[unit]);
}

void add_ratio(grid *grid, interval ratio, const char *mark) {
    char unit[64], width[32] = "";
    if (half_width(ratio) > 0)
        snprintf(width, sizeof width, " ±%.0f%%", fmin(ceil(100 * expm1(half_width(ratio))), 999));
    snprintf(unit, sizeof unit, "x%s%s", width, mark);
    add_figure(grid, ratio, unit);
}

short_text count_text(double count) {
    short_text shown = {""};
    int zeros = count > 0 ? (int)floor(log10(count)) : 0;
    if (zeros >= 4 && fmod(count, pow(10, zeros)) == 0)
        snprintf(shown.text, sizeof shown.text, "%.0fe%d", count / pow(10, zeros), zeros);
    else if (isfinite(count))
        snprintf(shown.text, sizeof shown.text, "%.0f", count);
    return shown;
}

void add_count(grid *grid, double count) {
    add_cell(grid, "%s", count_text(count).text);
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
        int width = (int)(grid->widths[column] + strlen(text) - columns_taken(text));
        fprintf(stream, "| %*s ", grid->numeric[column] ? width : -width, text);
        if (column + 1 == grid->columns)
            fputs("|\n", stream);
        if (cell + 1 == grid->columns)
            print_rule(grid, stream);
    }
    ssk_discard(&grid->text);
}
