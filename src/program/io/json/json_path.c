#include "program/io/json/json_path.h"

cell_kind kind_at(cursor *cursor) {
    char first = peek_at(cursor);
    return first == '"'   ? TEXT_CELL
           : first == '[' ? JSON_ARRAY
           : is_digit(first) ||
                   (first == '-' && cursor->end - cursor->at > 1 && cursor->at[1] != 'I')
               ? JSON_NUMBER
               : JSON_OTHER;
}

bool take_value(cursor *cursor, buffer *spare, cell *value) {
    value->kind = kind_at(cursor);
    if (value->kind == TEXT_CELL)
        return take_string(cursor, spare, &value->text);
    const char *first = cursor->at;
    bool sound = skip_value(cursor);
    value->text = (span){first, (size_t)(cursor->at - first)};
    return sound;
}

static bool goes_on(cursor *cursor, bool first, char closer) {
    if (cursor->fault || step_over(cursor, closer))
        return false;
    return first || step_over(cursor, ',') ||
           stumble(cursor, "a comma or a closing bracket should stand here");
}

bool next_member(cursor *cursor, bool first, buffer *spare, span *key) {
    return goes_on(cursor, first, '}') && take_key(cursor, spare, key);
}

bool next_element(cursor *cursor, bool first) {
    return goes_on(cursor, first, ']');
}

bool leads_through(span path, span key, span *rest) {
    if (path.length <= key.length + 1 || path.text[key.length] != '.' ||
        !is_same((span){path.text, key.length}, key))
        return false;
    *rest = after(path, key.length + 1);
    return true;
}

static bool can_join(const path_walk *walk) {
    size_t values = walk->lists + walk->numbers;
    return !values ||
           (walk->form && !walk->texts && (walk->form == AS_SETS || !walk->lists || values == 1));
}

/* The items of all parts become one list. */
static bool join_items(path_walk *walk, cell part) {
    span items =
        part.kind == JSON_ARRAY ? (span){part.text.text + 1, part.text.length - 2} : part.text;
    bool is_first = walk->lists + walk->numbers == 1;
    walk->text->size = is_first ? 0 : walk->text->size - 1;
    return ssk_append(walk->text, is_first ? "[" : ",", 1) &&
           ssk_append(walk->text, items.text, items.length) && ssk_append(walk->text, "]", 1);
}

/* A message without a text, such as a call of a tool, has null there. */
static void join_part(path_walk *walk) {
    cell part;
    if (!take_value(&walk->cursor, walk->spare, &part) || walk->has_misfit)
        return;
    bool is_null = part.kind == JSON_OTHER && is_same(part.text, span_of("null"));
    walk->textless_parts += is_null;
    walk->texts += part.kind == TEXT_CELL;
    walk->lists += part.kind == JSON_ARRAY;
    walk->numbers += part.kind == JSON_NUMBER;
    if ((walk->has_misfit = (part.kind == JSON_OTHER && !is_null) || !can_join(walk))) {
        *walk->found =
            (cell){part.kind == TEXT_CELL ? span_of("mixed") : part.text, JSON_OTHER, {0}};
        return;
    }
    bool of_items = walk->lists || walk->numbers;
    bool is_joined = of_items
                         ? is_null || join_items(walk, part)
                         : ssk_append(walk->text, part.text.text, is_null ? 0 : part.text.length) &&
                               ssk_append(walk->text, "\n", 1);
    if (!is_joined)
        stumble(&walk->cursor, "out of memory");
    *walk->found =
        (cell){{walk->text->data, walk->text->size}, of_items ? JSON_ARRAY : TEXT_CELL, {0}};
}

static void descend(path_walk *walk, span path, bool is_in_list) {
    cursor *cursor = &walk->cursor;
    span key, rest;
    bool leads_on = false;
    if ((leads_on = step_over(cursor, '['))) {
        if (peek_at(cursor) == ']' && !walk->found->text.text)
            *walk->found = (cell){span_of(""), TEXT_CELL, {0}};
        for (bool first = true; next_element(cursor, first); first = false)
            descend(walk, path, true);
    } else if (step_over(cursor, '{')) {
        for (bool first = true; next_member(cursor, first, walk->spare, &key); first = false) {
            bool is_end = is_same(key, path), is_step = leads_through(path, key, &rest);
            leads_on |= is_end || is_step;
            if (is_end && is_in_list)
                join_part(walk);
            else if (is_end)
                take_value(cursor, walk->text, walk->found);
            else if (is_step)
                descend(walk, rest, is_in_list);
            else
                skip_value(cursor);
        }
    } else {
        skip_value(cursor);
    }
    walk->textless_parts += is_in_list && !leads_on;
}

bool follow_path(path_walk *walk, span path) {
    descend(walk, path, false);
    /* A vector cannot do without one of its values. */
    if (walk->numbers && walk->textless_parts && walk->form != AS_SETS && !walk->has_misfit)
        *walk->found = (cell){span_of("incomplete"), JSON_OTHER, {0}};
    return !walk->cursor.fault;
}
