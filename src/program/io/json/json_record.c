#include "program/io/json/json_record.h"

#include "program/io/json/json_path.h"

static ssk_status check_syntax(reader *reader, cursor *cursor, span text) {
    const json_state *state = reader->state;
    if (!cursor->fault && (peek_at(cursor) || cursor->at < cursor->end))
        stumble(cursor, "more follows the value");
    if (!cursor->fault)
        return SSK_OK;
    const char *line = text.text;
    for (const char *at = text.text; at < cursor->at; at++)
        if (*at == '\n') {
            reader->text.line++;
            line = at + 1;
        }
    return BAD_INPUT(reader, "%s: %s, %zu bytes in", state->expected, cursor->fault,
                     (size_t)(cursor->at - line));
}

/* Of members with one name, the last counts. A name with a dot in it comes before a path. */
static void take_members(reader *reader, cursor *at, cell *value, cell *id) {
    const json_state *state = reader->state;
    reading_scratch *scratch = &reader->scratch;
    const span paths[] = {state->field, state->id_field};
    cursor starts[2] = {0};
    span key, rests[2] = {0};
    for (bool first = true; next_member(at, first, &scratch->item, &key); first = false) {
        bool is_id = state->id_field.text && is_same(key, state->id_field);
        for (size_t i = 0; i < 2; i++)
            if (leads_through(paths[i], key, &rests[i]))
                starts[i] = *at;
        if (state->field.text && is_same(key, state->field)) {
            take_value(at, &scratch->cell, value);
            *id = is_id ? *value : *id;
        } else if (is_id) {
            take_value(at, &scratch->id, id);
        } else {
            reader->tallies[UNUSED_IDS] +=
                !state->id_field.text && !reader->options.id_field && is_same(key, span_of("id"));
            skip_value(at);
        }
    }
    for (size_t i = 0; i < 2 && !at->fault; i++) {
        cell *found = i ? id : value;
        buffer *text = i ? &scratch->id : &scratch->cell;
        if (!starts[i].at || found->text.text)
            continue;
        text->size = 0;
        path_walk walk = {starts[i], i ? AS_GUESSED : reader->options.form, &scratch->item, text,
                          .found = found};
        if (!follow_path(&walk, rests[i]))
            at->fault = "out of memory";
        reader->tallies[TEXTLESS_PARTS] += i ? 0 : walk.textless_parts;
    }
}

/* The fields of a record that is an array are numbers from 1. */
static void take_columns(reader *reader, cursor *cursor, cell *value, cell *id) {
    const json_state *state = reader->state;
    for (uint64_t column = 1; next_element(cursor, column == 1); column++) {
        if (column == state->column)
            take_value(cursor, &reader->scratch.cell, value);
        else if (column == state->id_column)
            take_value(cursor, &reader->scratch.id, id);
        else
            skip_value(cursor);
        *id = column == state->id_column && column == state->column ? *value : *id;
    }
}

static ssk_status next_cell(reader *reader, cell *value) {
    const json_state *state = reader->state;
    span text;
    TRY(state->next_text(reader, &text));
    if (reader->ended)
        return SSK_OK;
    cursor cursor = cursor_over(text);
    cell id = *value = (cell){0};
    bool is_object = step_over(&cursor, '{');
    if (is_object)
        take_members(reader, &cursor, value, &id);
    else if (state->column && step_over(&cursor, '['))
        take_columns(reader, &cursor, value, &id);
    else if (state->column)
        skip_value(&cursor);
    else
        take_value(&cursor, &reader->scratch.cell, value);
    TRY(check_syntax(reader, &cursor, text));
    if (is_object != (state->field.text && !state->column))
        return BAD_INPUT(reader, "this record is %s object, unlike the first",
                         is_object ? "an" : "no");
    if (!value->text.text)
        return BAD_INPUT(reader, "there is no %s; --field names the one to sketch",
                         reader->cell_name);
    bool has_id = id.text.text && (id.kind == JSON_NUMBER || id.kind == TEXT_CELL);
    if (state->id_field.text && (!has_id || contains(id.text, '\0')))
        return BAD_INPUT(reader, "the id field '%s' is %s; --id-field none numbers the rows",
                         state->id_field.text,
                         id.text.text ? "neither plain text nor a number" : "missing");
    value->id = id.text;
    return SSK_OK;
}

/* How well a member suits as the row. With --as, the text is the last thing meant. */
static int rank_of(row_form form, span name, cell_kind kind) {
    bool is_text = is_same(name, span_of("text"));
    if (form == AS_GUESSED)
        return is_text ? 2 : kind == TEXT_CELL || kind == JSON_ARRAY;
    return kind == JSON_ARRAY                       ? 3
           : is_text                                ? 1
           : kind == TEXT_CELL                      ? 2
           : kind == JSON_NUMBER && form == AS_BITS ? 2
                                                    : 0;
}

typedef struct {
    size_t members, rivals;
    int rank;
    span best;
    bool has_id;
} field_choice;

static bool weigh_members(reader *reader, cursor *cursor, span id_name, field_choice *choice) {
    span key;
    while (next_member(cursor, choice->members == 0, &reader->scratch.item, &key)) {
        int rank = rank_of(reader->options.form, key, kind_at(cursor));
        bool is_id = id_name.text && is_same(key, id_name);
        choice->members++;
        choice->has_id |= is_id;
        choice->rivals += !is_id && rank == choice->rank && !is_same(key, choice->best);
        if (!is_id && rank > choice->rank) {
            char *name = ssk_take(&reader->memory, key.length + 1, 1);
            if (!name)
                return stumble(cursor, "out of memory");
            choice->best = (span){memcpy(name, key.text, key.length), key.length};
            choice->rank = rank;
            choice->rivals = 0;
        }
        if (!skip_value(cursor))
            return false;
    }
    return !cursor->fault;
}

static ssk_status choose_fields(reader *reader, cursor *cursor, span text) {
    json_state *state = reader->state;
    const char *named = reader->options.field, *id = reader->options.id_field;
    span id_name = id && strcmp(id, "none") == 0 ? (span){0} : span_of(id ? id : "id");
    field_choice choice = {0};
    weigh_members(reader, cursor, id_name, &choice);
    TRY(check_syntax(reader, cursor, text));
    if (!named && (choice.rivals || !choice.rank))
        return BAD_INPUT(reader, "it is unclear which field to sketch; name it with --field");
    state->column = 0;
    state->field = named ? span_of(named) : choice.best;
    state->id_field = id || choice.has_id ? id_name : (span){0};
    snprintf(reader->cell_name, sizeof reader->cell_name, "field '%.*s'", SHOWN(state->field));
    describe(reader, !named && choice.members > (state->id_field.text ? 2 : 1), "field",
             "%s (--field names another)", state->field.text);
    if (state->id_field.text)
        describe(reader, false, "ids", "field %s", state->id_field.text);
    return SSK_OK;
}

static ssk_status choose_columns(reader *reader) {
    json_state *state = reader->state;
    const char *id = reader->options.id_field;
    state->field = span_of(reader->options.field);
    state->id_field = id && strcmp(id, "none") != 0 ? span_of(id) : (span){0};
    if (!parse_index(state->field, &state->column) || !state->column ||
        (state->id_field.text && !parse_index(state->id_field, &state->id_column)))
        return BAD_INPUT(reader,
                         "the record is no object but an array, so its fields are numbers from 1");
    snprintf(reader->cell_name, sizeof reader->cell_name, "column %.*s", SHOWN(state->field));
    return SSK_OK;
}

static ssk_status learn_from_record(reader *reader) {
    const json_state *state = reader->state;
    span text;
    TRY(state->next_text(reader, &text));
    if (reader->ended)
        return SSK_OK;
    cursor cursor = cursor_over(text);
    if (step_over(&cursor, '{'))
        return choose_fields(reader, &cursor, text);
    cell_kind kind = kind_at(&cursor);
    skip_value(&cursor);
    TRY(check_syntax(reader, &cursor, text));
    if (kind == JSON_ARRAY && reader->options.field)
        return choose_columns(reader);
    return kind != JSON_OTHER && !reader->options.field
               ? SSK_OK
               : BAD_INPUT(reader, "the record is no object, so it has no field to sketch");
}

ssk_status open_json_records(reader *reader, json_restart *restart) {
    TRY(restart(reader, true));
    ssk_status first = learn_from_record(reader), status = first;
    message cause = reader->context->message;
    for (size_t i = 1; reader->options.skip_bad && spares_sample(reader, status); i++)
        status = is_beyond_sample(reader, i) ? SSK_STOPPED : learn_from_record(reader);
    if (first && (status || reader->ended)) {
        reader->context->message = cause;
        return first;
    }
    if (reader->ended)
        return FAIL(reader->context, SSK_INVALID_DATA, "%s: the file has no rows",
                    reader->source.name);
    TRY(restart(reader, true));
    TRY(settle_cells(reader, next_cell));
    return restart(reader, false);
}

ssk_status read_json_row(reader *reader, row_batch *batch) {
    return read_cell_row(reader, next_cell, batch);
}
