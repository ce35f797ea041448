/* Splitting lines into fields, with the quoting of RFC 4180. */
#include "program/io/table.h"

enum { SAMPLE_BYTES = 4 << 20, MIN_SAMPLE_RECORDS = 4 };

static inline bool is_delimiter(char c, char delimiter) {
    return c == delimiter || (delimiter == ' ' && c == '\t');
}

static span skip_padding(span rest, char delimiter) {
    while (rest.length && is_blank(rest.text[0]) && (delimiter == ' ' || rest.text[0] != delimiter))
        rest = after(rest, 1);
    return rest;
}

/* The position of the quote that closes the one at the front, or 0. */
static size_t closing_quote(span rest) {
    for (size_t i = 1; i < rest.length; i++)
        if (rest.text[i] == '"' && (++i == rest.length || rest.text[i] != '"'))
            return i - 1;
    return 0;
}

/* Leaves `rest` at the delimiter. A quote that does not enclose the whole field is just text. */
static field take_field(span *rest, char delimiter, bool *open_quote) {
    *rest = skip_padding(*rest, delimiter);
    if (rest->length && rest->text[0] == '"') {
        size_t close = closing_quote(*rest);
        span behind = after(*rest, close + 1);
        behind = delimiter == ' ' ? behind : skip_padding(behind, delimiter);
        *open_quote |= close == 0;
        if (close && (!behind.length || is_delimiter(behind.text[0], delimiter))) {
            field quoted = {trimmed((span){rest->text + 1, close - 1}), true};
            *rest = behind;
            return quoted;
        }
    }
    span text = {rest->text, 0};
    while (text.length < rest->length && !is_delimiter(text.text[text.length], delimiter))
        text.length++;
    *rest = after(*rest, text.length);
    return (field){trimmed(text), false};
}

static bool split_line(record *record) {
    record->fields.size = record->width = 0;
    record->open_quote = false;
    size_t count = 0;
    for (span rest = record->line;; rest = after(rest, 1)) {
        field *next = ssk_extend(&record->fields, 1, sizeof *next);
        if (!next)
            return false;
        *next = take_field(&rest, record->delimiter, &record->open_quote);
        count++;
        record->width = next->text.length ? count : record->width;
        if (!rest.length)
            break;
    }
    record->dropped = count - record->width;
    return true;
}

ssk_status next_record(text_input *input, record *record, uint64_t *blank_lines) {
    for (;; ++*blank_lines) {
        record->width = 0;
        TRY(text_next_line(input, &record->line));
        if (!record->line.text)
            return SSK_OK;
        /* Word vectors have a word that is one quote, so there a quote never spans lines. */
        for (size_t lines = 1;; lines++) {
            if (!split_line(record))
                return out_of_memory(input->source->context);
            if (!record->open_quote || record->delimiter == ' ' || lines == MAX_RECORD_LINES ||
                input->next == input->decoded.size)
                break;
            TRY(text_extend_line(input, &record->line));
        }
        if (record->width)
            return SSK_OK;
    }
}

bool append_unquoted(buffer *to, field field) {
    for (size_t i = 0; i < field.text.length; i++) {
        if (!ssk_append(to, field.text.text + i, 1))
            return false;
        i += field.quoted && field.text.text[i] == '"';
    }
    return ssk_append(to, "", 1);
}

ssk_status next_sampled(reader *reader, record *record, size_t index) {
    uint64_t blank_lines = 0;
    record->width = 0;
    if (index >= SAMPLE_RECORDS ||
        (index >= MIN_SAMPLE_RECORDS && reader->text.next > SAMPLE_BYTES))
        return SSK_OK;
    return next_record(&reader->text, record, &blank_lines);
}

ssk_status skip_records(reader *reader, record *record, size_t count, bool keep) {
    text_rewind(&reader->text, keep);
    reader->blank_lines = 0;
    for (size_t i = 0; i < count; i++)
        TRY(next_record(&reader->text, record, &reader->blank_lines));
    return SSK_OK;
}
