#include "program/io/text/record.h"

static inline bool is_delimiter(char c, char delimiter) {
    return c == delimiter || (delimiter == ' ' && c == '\t');
}

static span skip_padding(span rest, char delimiter) {
    while (rest.length && is_blank(rest.text[0]) && (delimiter == ' ' || rest.text[0] != delimiter))
        rest = after(rest, 1);
    return rest;
}

/* Leaves `rest` at the delimiter. A quote that does not enclose the whole field is just text. */
static field take_field(span *rest, const record *record, bool *open_quote) {
    char delimiter = record->delimiter;
    *rest = skip_padding(*rest, delimiter);
    if (rest->length && rest->text[0] == '"' && !record->ignores_quotes) {
        size_t close = closing_quote(*rest, 1) % rest->length;
        span behind = after(*rest, close + 1);
        behind = delimiter == ' ' ? behind : skip_padding(behind, delimiter);
        *open_quote |= close == 0;
        if (close && (!behind.length || is_delimiter(behind.text[0], delimiter))) {
            field quoted = {trimmed((span){rest->text + 1, close - 1}), .quoted = true};
            *rest = behind;
            return quoted;
        }
    }
    span text = {rest->text, 0}, behind;
    if (delimiter != ' ')
        split_at(*rest, delimiter, &text, &behind);
    while (text.length < rest->length && !is_delimiter(text.text[text.length], delimiter))
        text.length++;
    *rest = after(*rest, text.length);
    return (field){.text = trimmed(text)};
}

static bool split_line(record *record) {
    record->fields.size = record->width = 0;
    record->open_quote = false;
    if (!ssk_extend(&record->fields, 1, sizeof(field_window)))
        return false;
    size_t count = 0;
    for (span rest = record->line;; rest = after(rest, 1)) {
        field next = take_field(&rest, record, &record->open_quote);
        if (count < HELD_FIELDS) {
            field *held = ssk_extend(&record->fields, 1, sizeof *held);
            if (!held)
                return false;
            *held = next;
            *(field_window *)record->fields.data = (field_window){0, rest};
        }
        count++;
        record->width = next.text.length ? count : record->width;
        if (!rest.length)
            break;
    }
    record->dropped = count - record->width;
    return true;
}

void move_window(const record *record, size_t index) {
    field_window *window = record->fields.data;
    bool goes_back = index < window->first, open_quote = false;
    size_t next = goes_back ? 0 : window->first + HELD_FIELDS;
    span rest = goes_back ? record->line : window->rest;
    window->first = index - index % HELD_FIELDS;
    for (; next < window->first + HELD_FIELDS && (rest.length || !next); next++) {
        rest = after(rest, next > 0);
        window->fields[next % HELD_FIELDS] = take_field(&rest, record, &open_quote);
    }
    window->rest = rest;
}

/* Word vectors have a word that is one quote, so there a quote never spans lines. */
ssk_status split_record(text_input *input, record *record) {
    uint64_t most_lines = record->has_long_fields ? UINT64_MAX : MAX_RECORD_LINES;
    for (size_t turns = 1;; turns++) {
        if (!split_line(record))
            return out_of_memory(input->source->context);
        if (!record->open_quote || record->delimiter == ' ' || turns == MAX_RECORD_LINES ||
            input->lines_read + 1 - input->line >= most_lines || input->next == input->decoded.size)
            return SSK_OK;
        TRY(text_extend_to_quote(input, most_lines, &record->line));
    }
}

ssk_status next_record(text_input *input, record *record, uint64_t *blank_lines) {
    for (;; ++*blank_lines) {
        record->width = 0;
        TRY(text_next_line(input, &record->line));
        if (record->line.text)
            TRY(split_record(input, record));
        if (record->width || !record->line.text)
            return SSK_OK;
    }
}

bool unquote(field field, buffer *spare, span *text) {
    *text = field.text;
    if (!field.quoted || !contains(field.text, '"'))
        return true;
    spare->size = 0;
    for (span rest = field.text, front; rest.length;) {
        bool has_quote = split_at(rest, '"', &front, &rest);
        if (!ssk_append(spare, front.text, front.length + has_quote))
            return false;
        rest = after(rest, rest.length > 0);
    }
    *text = (span){spare->data, spare->size};
    return true;
}
