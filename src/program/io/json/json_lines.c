/* JSON Lines: one value on each line. */
#include "program/io/json/json_record.h"

static ssk_status detect(reader *reader, bool *matches) {
    const char *name = reader->source.name;
    span line;
    *matches = has_extension(name, ".jsonl") || has_extension(name, ".ndjson") ||
               has_extension(name, ".json");
    if (*matches)
        return SSK_OK;
    TRY(next_filled_line(reader, &line));
    if (!line.text)
        return SSK_OK;
    cursor cursor = cursor_over(trimmed(line));
    if (step_over(&cursor, '{'))
        *matches = peek_at(&cursor) == '"';
    else if (peek_at(&cursor) == '[' && !reader->options.shingle_unit)
        *matches = skip_value(&cursor) && !peek_at(&cursor);
    return SSK_OK;
}

static ssk_status next_line(reader *reader, span *line) {
    do
        TRY(next_filled_line(reader, line));
    while (line->text && !(*line = trimmed(*line)).length);
    return SSK_OK;
}

static ssk_status restart(reader *reader, bool keep) {
    restart_text(reader, keep);
    return SSK_OK;
}

static ssk_status open_lines(reader *reader) {
    TRY(make_state(reader, sizeof(json_state)));
    *(json_state *)reader->state =
        (json_state){next_line, .expected = "JSON Lines needs one whole value on each line"};
    return open_json_records(reader, restart);
}

const input_format json_lines_format = {
    "jsonl", IS_TEXT | HAS_FIELDS, detect, open_lines, read_json_row, NULL, end_of_line};
