/* JSON whose records are not its lines: one array of them, or indented values one after another. */
#include "program/io/json/json_record.h"

enum { GLANCE_BYTES = 1 << 20 };

typedef enum { NO_STREAM, ONE_ARRAY, INDENTED_VALUES } stream_kind;

static span without_mark(span text) {
    return after(text, starts_with(text, "\xef\xbb\xbf") ? 3 : 0);
}

static bool ends_its_line(cursor cursor) {
    while (cursor.at < cursor.end && is_blank(*cursor.at))
        cursor.at++;
    return cursor.at < cursor.end && is_space(*cursor.at);
}

/* An array of numbers is one row. So is one of strings, if another follows or sets are wanted. */
static stream_kind kind_of_array(const reader *reader, cursor inside, span text) {
    bool indented = ends_its_line(inside), named = has_extension(reader->source.name, ".json");
    char first = peek_at(&inside);
    cursor behind = cursor_over(after(text, rough_value_end(text)));
    bool is_alone = !peek_at(&behind);
    bool are_records = first == '{' || first == '[' ||
                       (first == '"' && is_alone && reader->options.form != AS_SETS);
    bool is_sound = skip_value(&inside) ? peek_at(&inside) == ',' || peek_at(&inside) == ']'
                                        : inside.end - inside.at < 8 && text.length >= GLANCE_BYTES;
    if (!is_sound && !named && !reader->options.format)
        return NO_STREAM;
    return are_records || first == ']' ? (is_alone || first != ']' ? ONE_ARRAY : NO_STREAM)
           : indented                  ? INDENTED_VALUES
                                       : NO_STREAM;
}

static ssk_status find_kind(reader *reader, stream_kind *kind) {
    span text;
    TRY(text_look(&reader->text, GLANCE_BYTES, &text));
    cursor cursor = cursor_over(without_mark(text));
    char first = peek_at(&cursor);
    text = (span){cursor.at, (size_t)(cursor.end - cursor.at)};
    cursor.at += first != 0;
    *kind = first == '[' ? kind_of_array(reader, cursor, text)
            : first == '{' && ends_its_line(cursor) && peek_at(&cursor) == '"' ? INDENTED_VALUES
                                                                               : NO_STREAM;
    return SSK_OK;
}

static ssk_status detect(reader *reader, bool *matches) {
    stream_kind kind;
    TRY(find_kind(reader, &kind));
    *matches = kind != NO_STREAM;
    return SSK_OK;
}

/* Passes white space, and gives the character after it, or 0 at the end. */
static ssk_status next_character(reader *reader, char *next) {
    for (span ahead, taken;;) {
        TRY(text_look(&reader->text, 2, &ahead));
        cursor cursor = cursor_over(ahead);
        peek_at(&cursor);
        size_t spaces = (size_t)(cursor.at - ahead.text);
        bool is_known = spaces < ahead.length || reader->text.exhausted;
        *next = (char)(spaces == ahead.length ? '\0' : *cursor.at ? *cursor.at : '?');
        /* A last CR waits for its LF. */
        TRY(text_take(&reader->text, spaces - (!is_known && cursor.at[-1] == '\r'), 0, &taken));
        if (is_known)
            return SSK_OK;
    }
}

static ssk_status pass_character(reader *reader, char *next) {
    span taken;
    TRY(text_take(&reader->text, 1, 0, &taken));
    return next_character(reader, next);
}

/* Leaves the text at the next record, or sets `ended`. */
static ssk_status pass_punctuation(reader *reader) {
    const json_state *state = reader->state;
    bool first = text_position(&reader->text) == state->array_start;
    char next;
    TRY(next_character(reader, &next));
    reader->ended = next == (reader->is_json_array ? ']' : '\0');
    if (!reader->is_json_array)
        return SSK_OK;
    if (!reader->ended && !first && next && next != ',')
        return BAD_FILE(reader, "a comma or the end of the JSON array should stand here");
    if (reader->ended || (!first && next))
        TRY(pass_character(reader, &next));
    if (reader->ended && next)
        return BAD_FILE(reader, "more follows the JSON array, which should hold all the records");
    return reader->ended || next ? SSK_OK
                                 : BAD_FILE(reader, "the file is truncated inside its JSON array");
}

static ssk_status next_value(reader *reader, span *value) {
    TRY(pass_punctuation(reader));
    for (size_t wanted = 1; !reader->ended;) {
        span ahead;
        TRY(text_look(&reader->text, wanted, &ahead));
        size_t length = rough_value_end(ahead);
        if (length == 0)
            return BAD_FILE(reader, "a JSON value should stand here");
        if (length < ahead.length || reader->text.exhausted)
            return text_take(&reader->text, 0, length, value);
        wanted = 2 * ahead.length;
    }
    return SSK_OK;
}

static size_t end_of_value(span text, size_t near) {
    cursor cursor = cursor_over(text);
    for (size_t length = 1; length && (size_t)(cursor.at - text.text) < near; cursor.at += length) {
        step_over(&cursor, ',');
        peek_at(&cursor);
        if (!(length = rough_value_end(after(text, (size_t)(cursor.at - text.text)))))
            return text.length;
    }
    return (size_t)(cursor.at - text.text);
}

static ssk_status restart(reader *reader, bool keep) {
    json_state *state = reader->state;
    span ahead, taken;
    char next;
    restart_text(reader, keep);
    TRY(text_look(&reader->text, 3, &ahead));
    TRY(text_take(&reader->text, ahead.length - without_mark(ahead).length, 0, &taken));
    TRY(next_character(reader, &next));
    TRY(text_take(&reader->text, reader->is_json_array, 0, &taken));
    state->array_start = text_position(&reader->text);
    return SSK_OK;
}

static ssk_status open_stream(reader *reader) {
    stream_kind kind;
    TRY(make_state(reader, sizeof(json_state)));
    TRY(find_kind(reader, &kind));
    *(json_state *)reader->state = (json_state){next_value, .expected = "this is not valid JSON"};
    reader->is_json_array = kind == ONE_ARRAY;
    return open_json_records(reader, restart);
}

const input_format json_format = {"json", IS_TEXT | HAS_FIELDS, detect, open_stream, read_json_row,
                                  NULL,   end_of_value};
