/* JSON Lines: an object a line, with a field that holds a document or an array of numbers. */
#include <inttypes.h>
#include <jansson.h>
#include <stdio.h>

#include "program/io/format.h"

typedef struct {
    json_t *first; /* the first object, which owns a guessed field's name */
    const char *field, *id_field;
} json_state;

static bool all_of(span text, const char *allowed) {
    while (text.length && strchr(allowed, text.text[0]))
        text = after(text, 1);
    return text.length == 0;
}

static ssk_status detect(reader *reader, bool *matches) {
    span line;
    TRY(next_filled_line(reader, &line));
    span rest = trimmed(line);
    *matches = reader->options.field || has_extension(reader, ".jsonl") ||
               has_extension(reader, ".ndjson") || has_extension(reader, ".json");
    if (starts_with(rest, "["))
        rest = trimmed(after(rest, 1));
    if (starts_with(rest, "{"))
        *matches |= rest.length == 1 || starts_with(trimmed(after(rest, 1)), "\"");
    /* The start of a JSON document, which is then refused, or an array of numbers. */
    *matches |=
        equals(trimmed(line), "[") || (starts_with(trimmed(line), "[") && ends_with(rest, "]") &&
                                       all_of(rest, "0123456789+-.eE, ]"));
    return SSK_OK;
}

/* At the end, `object` becomes NULL. */
static ssk_status next_object(reader *reader, json_t **object) {
    span line;
    json_error_t error;
    *object = NULL;
    do
        TRY(next_filled_line(reader, &line));
    while (line.text && !(line = trimmed(line)).length);
    if (!line.text)
        return SSK_OK;
    *object = json_loadb(line.text, line.length, JSON_ALLOW_NUL | JSON_DECODE_ANY, &error);
    if (!*object && json_error_code(&error) == json_error_numeric_overflow)
        *object =
            json_loadb(line.text, line.length, JSON_ALLOW_NUL | JSON_DECODE_INT_AS_REAL, &error);
    /* A bare array of numbers is a row too. */
    if (json_is_number(json_array_get(*object, 0)))
        *object = json_pack("{so}", "vector", *object);
    if (json_is_object(*object))
        return SSK_OK;
    ssk_status status = BAD_INPUT(reader, "JSON Lines needs one whole object on each line%s%s",
                                  *object ? "" : ": ", *object ? "" : error.text);
    json_decref(*object);
    *object = NULL;
    return status;
}

/* "text", or else the only field that could be meant. */
static const char *guess_field(const json_state *state) {
    if (json_object_get(state->first, "text"))
        return "text";
    const char *name, *found = NULL;
    json_t *value;
    json_object_foreach(state->first, name, value) {
        if ((state->id_field && strcmp(name, state->id_field) == 0) ||
            !(json_is_string(value) || json_is_array(value)))
            continue;
        if (found)
            return NULL;
        found = name;
    }
    return found;
}

static ssk_status open_json(reader *reader) {
    TRY(make_state(reader, sizeof(json_state)));
    json_state *state = reader->state;
    TRY(next_object(reader, &state->first));
    const char *id = reader->options.id_field;
    state->id_field = id                                    ? (strcmp(id, "none") == 0 ? NULL : id)
                      : json_object_get(state->first, "id") ? "id"
                                                            : NULL;
    state->field = reader->options.field ? reader->options.field : guess_field(state);
    if (!state->field)
        return BAD_INPUT(reader, "it is unclear which field to sketch; name it with --field");
    size_t used = state->id_field ? 2 : 1;
    describe(reader, !reader->options.field && json_object_size(state->first) > used, "field",
             "%s (--field names another)", state->field);
    if (state->id_field)
        describe(reader, false, "ids", "field %s", state->id_field);
    reader->dim = json_array_size(json_object_get(state->first, state->field));
    if (!reader->dim)
        begin_documents(reader);
    text_rewind(&reader->text, false);
    reader->blank_lines = 0;
    return SSK_OK;
}

static span text_of(const json_t *string) {
    return (span){json_string_value(string), json_string_length(string)};
}

static ssk_status read_id(reader *reader, row_batch *batch, const char *field, const json_t *id) {
    if (json_is_string(id) && !contains(text_of(id), '\0'))
        return add_id(reader, batch, text_of(id));
    if (!json_is_integer(id))
        return BAD_INPUT(reader, "the id field '%s' is %s; --id-field none numbers the rows", field,
                         id ? "neither text nor a 64-bit integer" : "missing");
    char digits[32];
    snprintf(digits, sizeof digits, "%" JSON_INTEGER_FORMAT, json_integer_value(id));
    return add_id(reader, batch, span_of(digits));
}

static ssk_status read_object(reader *reader, row_batch *batch, const json_t *object) {
    const json_state *state = reader->state;
    const json_t *value = json_object_get(object, state->field);
    if (!value)
        return BAD_INPUT(reader, "there is no field '%s'; --field names the one to sketch",
                         state->field);
    if (state->id_field)
        TRY(read_id(reader, batch, state->id_field, json_object_get(object, state->id_field)));
    if (reader->sets)
        return json_is_string(value) ? add_document(reader, batch, text_of(value))
                                     : BAD_INPUT(reader, "field '%s' is not text", state->field);
    if (json_array_size(value) != reader->dim)
        return BAD_INPUT(reader, "field '%s' has %zu values, but the first row has %" PRIu64,
                         state->field, json_array_size(value), reader->dim);
    for (size_t i = 0; i < reader->dim; i++) {
        const json_t *item = json_array_get(value, i);
        if (!json_is_number(item))
            return BAD_INPUT(reader, "value %zu of field '%s' is not a number", i + 1,
                             state->field);
        TRY(add_value(reader, batch, json_number_value(item), i + 1));
    }
    return SSK_OK;
}

static ssk_status read_row(reader *reader, row_batch *batch) {
    json_t *object;
    TRY(next_object(reader, &object));
    ssk_status status = object ? read_object(reader, batch, object) : SSK_OK;
    json_decref(object);
    return status;
}

static void close_json(void *state) {
    json_decref(((json_state *)state)->first);
}

const input_format json_lines_format = {"jsonl", true, detect, open_json, read_row, close_json};
