#include "results/page.h"

#include <stdarg.h>

#include "program/csv.h"
#include "program/io/text/span.h"

page_format chosen_format(const arguments *arguments) {
    static const char *const names[] = {
        [MARKDOWN] = "markdown", [CSV] = "csv", [LATEX] = "latex", NULL};
    const char *name = flag_choice(arguments, "format", names);
    bool csv = flag_text(arguments, "csv");
    if (csv && name && name != names[CSV])
        die_of_usage("--csv does not go with --format %s", name);
    return csv || name == names[CSV] ? CSV : name == names[LATEX] ? LATEX : MARKDOWN;
}

static bool is_markup(const char *text, const char *c) {
    bool inside_word = *c == '_' && c > text && c[-1] != ' ' && c[-1] != '_' && c[1] && c[1] != ' ';
    return strchr("\\`*_[]<>|&~$", *c) && !inside_word;
}

/* Brackets and stars would be taken for options of the line break before them. */
static const char *latex_for(const char **c) {
    static const char *const names[][2] = {{"\\", "\\textbackslash{}"},
                                           {"~", "\\textasciitilde{}"},
                                           {"^", "\\textasciicircum{}"},
                                           {"<", "\\textless{}"},
                                           {">", "\\textgreater{}"},
                                           {"|", "\\textbar{}"},
                                           {"±", "$\\pm$"},
                                           {"[", "{[}"},
                                           {"]", "{]}"},
                                           {"*", "{*}"},
                                           {"--", "-{}-{}"},
                                           {"\"", "''"},
                                           {"`", "{`}"}};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (starts_with(span_of(*c), names[i][0])) {
            *c += strlen(names[i][0]) - 1;
            return names[i][1];
        }
    return NULL;
}

void escape_for(page_format format, const char *text, buffer *to) {
    for (const char *c = text; *c; c++) {
        const char *command = format == LATEX ? latex_for(&c) : NULL;
        if (command) {
            append(to, command, strlen(command));
            continue;
        }
        if (format == LATEX ? strchr("&%$#_{}", *c) != NULL
                            : format == MARKDOWN && is_markup(text, c))
            append(to, "\\", 1);
        append(to, (unsigned char)*c < ' ' || *c == 0x7f ? " " : c, 1);
    }
    append(to, "", 1);
}

size_t columns_taken(const char *utf8) {
    size_t count = 0;
    for (; *utf8; utf8++)
        count += (*utf8 & 0xc0) != 0x80;
    return count;
}

static buffer formatted(const page *page, const char *format, va_list values) {
    char text[1024];
    buffer escaped = {0};
    vsnprintf(text, sizeof text, format, values);
    escape_for(page->format, text, &escaped);
    return escaped;
}

void print_title(const page *page, const char *format, ...) {
    va_list values;
    va_start(values, format);
    buffer text = formatted(page, format, values);
    va_end(values);
    if (page->format != CSV)
        fprintf(page->stream, "%c %s\n", page->format == LATEX ? '%' : '#', (char *)text.data);
    ssk_discard(&text);
}

static void break_lines(char *text, size_t width) {
    for (char *line = text, *blank = NULL, *c = text; width && *c; c++) {
        blank = *c == ' ' ? c : blank;
        if ((size_t)(c - line) >= width && blank) {
            *blank = '\n';
            line = blank + 1;
            blank = NULL;
        }
    }
}

void print_note(const page *page, const char *kind, const char *format, ...) {
    va_list values;
    va_start(values, format);
    buffer text = formatted(page, format, values);
    va_end(values);
    break_lines(text.data, page->width);
    if (page->format == CSV) {
        fprintf(page->stream, "%s,", kind);
        write_csv_text(page->stream, text.data);
        fputc('\n', page->stream);
    } else {
        fprintf(page->stream, "\n%s\n", (char *)text.data);
    }
    ssk_discard(&text);
}
