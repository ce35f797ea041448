/* Following a path such as doc.text into a JSON value. */
#pragma once

#include "program/io/json/json_syntax.h"
#include "program/io/text/cells.h"

cell_kind kind_at(cursor *cursor);
/* The text of a string may lie in `spare`. */
bool take_value(cursor *cursor, buffer *spare, cell *value);
/* Steps onto the next member's value. False at the object's end, or with a fault. */
bool next_member(cursor *cursor, bool first, buffer *spare, span *key);
/* Likewise in an array. */
bool next_element(cursor *cursor, bool first);

/* Whether the path goes on through the member of this name. If so, gives the rest of it. */
bool leads_through(span path, span key, span *rest);

/* One search along a path. */
typedef struct {
    cursor cursor; /* at a value that is known to be sound */
    row_form form; /* as the user gave it */
    buffer *spare, *text;
    cell *found;
    size_t textless_parts;        /* of lists, in which the path led to nothing */
    size_t texts, lists, numbers; /* that have been joined */
    bool has_misfit; /* a list held something that cannot be joined, which is then what is found */
} path_walk;

/* A path through a list joins the texts that it finds there, a line each. Under a given form it
 * joins numbers too, and for sets, lists. `found` stays as it is if the path leads nowhere;
 * otherwise its text may lie in `text`. False if memory is short. */
bool follow_path(path_walk *walk, span path);
