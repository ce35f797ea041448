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

typedef struct {
    cursor cursor;
    buffer *spare, *text;
    cell *found;
    bool has_misfit; /* a list held something that cannot be joined, which is then what is found */
} walk;

/* A message without a text, such as a call of a tool, has null there. */
static void join_text(walk *walk) {
    cell part;
    if (!take_value(&walk->cursor, walk->spare, &part) || walk->has_misfit)
        return;
    if (part.kind != TEXT_CELL && !is_same(part.text, span_of("null"))) {
        *walk->found = (cell){part.text, JSON_OTHER, {0}};
        walk->has_misfit = true;
        return;
    }
    if (!ssk_append(walk->text, part.text.text, part.kind == TEXT_CELL ? part.text.length : 0) ||
        !ssk_append(walk->text, "\n", 1))
        stumble(&walk->cursor, "out of memory");
    *walk->found = (cell){{walk->text->data, walk->text->size}, TEXT_CELL, {0}};
}

static void descend(walk *walk, span path, bool is_in_list) {
    cursor *cursor = &walk->cursor;
    span key, rest;
    if (step_over(cursor, '[')) {
        if (peek_at(cursor) == ']' && !walk->found->text.text)
            *walk->found = (cell){span_of(""), TEXT_CELL, {0}};
        for (bool first = true; next_element(cursor, first); first = false)
            descend(walk, path, true);
    } else if (step_over(cursor, '{')) {
        for (bool first = true; next_member(cursor, first, walk->spare, &key); first = false) {
            if (is_same(key, path) && is_in_list)
                join_text(walk);
            else if (is_same(key, path))
                take_value(cursor, walk->text, walk->found);
            else if (leads_through(path, key, &rest))
                descend(walk, rest, is_in_list);
            else
                skip_value(cursor);
        }
    } else {
        skip_value(cursor);
    }
}

bool follow_path(cursor value, span path, buffer *spare, buffer *text, cell *found) {
    walk walk = {value, spare, text, found, false};
    descend(&walk, path, false);
    return !walk.cursor.fault;
}
