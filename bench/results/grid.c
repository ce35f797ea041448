#include "results/grid.h"

#include <math.h>
#include <stdarg.h>

#include "program/csv.h"
#include "program/io/text/span.h"

static void add_text(grid *grid, const char *format, va_list values) {
    char text[1024];
    vsnprintf(text, sizeof text, format, values);
    append(&grid->text, text, strlen(text) + 1);
    grid->cells++;
}

void add_cell(grid *grid, const char *format, ...) {
    va_list values;
    va_start(values, format);
    add_text(grid, format, values);
    va_end(values);
}

void add_column(grid *grid, bool numeric, const char *format, ...) {
    va_list values;
    va_start(values, format);
    add_text(grid, format, values);
    va_end(values);
    grid->numeric[grid->columns++] = numeric;
}

grid begin_grid(const char *titles) {
    grid made = {0};
    for (span title, rest = span_of(titles); rest.length;) {
        split_at(rest, '|', &title, &rest);
        bool numeric = starts_with(title, ">");
        add_column(&made, numeric, "%.*s", SHOWN(after(title, numeric)));
    }
    return made;
}

/* The last digit is that of the error's first. */
short_text figure_text(interval figure, const char *unit) {
    short_text shown = {""};
    if (!(figure.value > 0 && isfinite(figure.value)))
        return shown;
    double first = floor(log10(figure.value)), width = half_width(figure);
    double last = isnan(width) ? first - 1 : floor(log10(figure.value * expm1(width)));
    /* A leading 1 alone would say too little, and an exact figure needs no zeros. */
    double coarsest = first - (figure.value < 2 * pow(10, first));
    last = width == 0 ? first : fmax(fmin(last, coarsest), first - 2);
    double digits = round(figure.value / pow(10, last));
    /* Rounding 99.96 up must not add a fourth digit. */
    SET_TEXT(shown.text, "%.*f%s", (int)fmax(-last - (digits >= 1000), 0), digits * pow(10, last),
             unit);
    return shown;
}

short_text seconds_text(interval seconds) {
    static const char *const units[] = {" s", " ms", " us", " ns"};
    size_t unit = 0;
    for (; seconds.value < 0.95 && unit + 1 < COUNT_OF(units); unit++)
        seconds = scaled_by(seconds, 1000);
    return figure_text(seconds, units[unit]);
}

short_text ratio_text(interval ratio, const char *mark) {
    char unit[64], width[32] = "";
    if (half_width(ratio) > 0)
        snprintf(width, sizeof width, " ±%.0f%%", fmin(ceil(100 * expm1(half_width(ratio))), 999));
    snprintf(unit, sizeof unit, "x%s%s", width, mark);
    return figure_text(ratio, unit);
}

short_text settled_ratio_text(interval ratio, const char *mark) {
    if (!(ratio_doubt(ratio) > 1))
        return ratio_text(ratio, mark);
    short_text verdict;
    SET_TEXT(verdict.text, "%sunsettled",
             ratio.low > 1    ? "faster, "
             : ratio.high < 1 ? "slower, "
                              : "");
    return verdict;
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

void add_figure(grid *grid, interval figure, const char *unit) {
    add_cell(grid, "%s", figure_text(figure, unit).text);
}

void add_seconds(grid *grid, interval seconds) {
    add_cell(grid, "%s", seconds_text(seconds).text);
}

void add_ratio(grid *grid, interval ratio, const char *mark) {
    add_cell(grid, "%s", ratio_text(ratio, mark).text);
}

void add_count(grid *grid, double count) {
    add_cell(grid, "%s", count_text(count).text);
}

/* A grid's cells as one format needs them. */
typedef struct {
    const grid *grid;
    FILE *stream;
    const char **cells;
    size_t rows, widths[MAX_GRID_COLUMNS];
} laid_out;

static void print_markdown_rule(const laid_out *table, const bool *shown) {
    for (size_t column = 0; column < table->grid->columns; column++) {
        if (!shown[column])
            continue;
        fputc('|', table->stream);
        for (size_t i = 0; i <= table->widths[column]; i++)
            fputc('-', table->stream);
        fputc(table->grid->numeric[column] ? ':' : '-', table->stream);
    }
    fputs("|\n", table->stream);
}

static void print_markdown_columns(const laid_out *table, const bool *shown) {
    const grid *grid = table->grid;
    fputc('\n', table->stream);
    for (size_t row = 0; row < table->rows; row++) {
        for (size_t column = 0; column < grid->columns; column++) {
            const char *text = table->cells[row * grid->columns + column];
            int width = (int)(table->widths[column] + strlen(text) - columns_taken(text));
            if (shown[column])
                fprintf(table->stream, "| %*s ", grid->numeric[column] ? width : -width, text);
        }
        fputs("|\n", table->stream);
        if (row == 0)
            print_markdown_rule(table, shown);
    }
}

/* The columns that do not fit go on in another table, after the keys again. */
static void print_markdown(const laid_out *table, size_t most_width) {
    const grid *grid = table->grid;
    size_t next = grid->keys;
    do {
        bool shown[MAX_GRID_COLUMNS] = {0};
        size_t width = 1;
        for (size_t key = 0; key < grid->keys; key++) {
            shown[key] = true;
            width += table->widths[key] + 3;
        }
        for (size_t first = next; next < grid->columns; shown[next++] = true)
            if ((width += table->widths[next] + 3) > most_width && most_width && next > first)
                break;
        print_markdown_columns(table, shown);
    } while (next < grid->columns);
}

static void print_latex_row(const laid_out *table, size_t row) {
    size_t columns = table->grid->columns;
    for (size_t column = 0; column < columns; column++)
        fprintf(table->stream, "%s%s", table->cells[row * columns + column],
                column + 1 < columns ? " & " : " \\\\\n");
}

/* A float cannot cross a page, so a long table goes on in another. */
static void print_latex(const laid_out *table, const char *caption) {
    enum { ROWS_ON_A_PAGE = 36 };
    for (size_t first = 1; first < table->rows; first += ROWS_ON_A_PAGE) {
        fprintf(table->stream, "\n\\begin{table}\n\\centering\n\\caption{%s%s}\n\\begin{tabular}{",
                caption, first > 1 ? " (continued)" : "");
        for (size_t column = 0; column < table->grid->columns; column++)
            fputc(table->grid->numeric[column] ? 'r' : 'l', table->stream);
        fputs("}\n\\toprule\n", table->stream);
        print_latex_row(table, 0);
        fputs("\\midrule\n", table->stream);
        for (size_t row = first; row < min_size(first + ROWS_ON_A_PAGE, table->rows); row++)
            print_latex_row(table, row);
        fputs("\\bottomrule\n\\end{tabular}\n\\end{table}\n", table->stream);
    }
}

static void print_csv(const laid_out *table) {
    for (size_t cell = 1; cell <= table->grid->cells; cell++) {
        write_csv_text(table->stream, table->cells[cell - 1]);
        fputc(cell % table->grid->columns ? ',' : '\n', table->stream);
    }
}

static void print_rows(const grid *grid, const page *page, const char *heading) {
    pool pool = {0};
    buffer escaped = {0};
    laid_out table = {grid, page->stream, take(&pool, grid->cells, sizeof(char *)),
                      .rows = grid->cells / grid->columns};
    escape_for(page->format, heading, &escaped);
    const char *text = grid->text.data;
    for (size_t cell = 0; cell < grid->cells; cell++, text += strlen(text) + 1)
        escape_for(page->format, text, &escaped);
    text = escaped.data;
    for (size_t cell = 0; cell < grid->cells; cell++) {
        size_t *width = &table.widths[cell % grid->columns];
        table.cells[cell] = text += strlen(text) + 1;
        *width = max_size(*width, columns_taken(text));
    }
    if (page->format == MARKDOWN) {
        fprintf(page->stream, "\n## %s\n", (char *)escaped.data);
        print_markdown(&table, page->width);
    } else if (page->format == LATEX) {
        print_latex(&table, escaped.data);
    } else {
        print_csv(&table);
    }
    ssk_discard(&escaped);
    ssk_release(&pool);
}

void print_grid(grid *grid, const page *page, const char *format, ...) {
    char heading[512];
    va_list values;
    va_start(values, format);
    vsnprintf(heading, sizeof heading, format, values);
    va_end(values);
    if (page && grid->columns && grid->cells > grid->columns)
        print_rows(grid, page, heading);
    ssk_discard(&grid->text);
}
