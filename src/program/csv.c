#include "program/csv.h"

#include "program/io/text/number.h"

static bool could_be_formula(const char *text) {
    double number;
    const char *first = text + strspn(text, " ");
    return *first && strchr("=+-@\t\r\n", *first) &&
           !parse_number(span_of(text), plain_numbers, &number);
}

/* Semicolons and tabs are quoted too, since some spreadsheets split cells at them. */
void write_csv_text(FILE *stream, const char *text) {
    bool quoted = strpbrk(text, ",;\t\"\r\n") || *text == ' ' || ends_with(span_of(text), " ");
    if (quoted)
        fputc('"', stream);
    if (could_be_formula(text))
        fputc('\'', stream);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', stream);
        fputc(*text, stream);
    }
    if (quoted)
        fputc('"', stream);
}
