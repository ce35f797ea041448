#include "cli/id_filter.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/sort.h"
#include "program/io/text/text.h"

typedef struct {
    uint64_t hash, line;
    span id;
    bool is_found;
} listed_id;

static int compare_ids(const void *one, const void *other) {
    const listed_id *a = one, *b = other;
    return a->hash != b->hash             ? COMPARE(a->hash, b->hash)
           : a->id.length != b->id.length ? COMPARE(a->id.length, b->id.length)
                                          : memcmp(a->id.text, b->id.text, a->id.length);
}

static listed_id key_of(span id, uint64_t line) {
    id = trimmed(id);
    return (listed_id){ssk_token(id.text, id.length), line, id, false};
}

/* Sorted, and each id once. They point into `text`. */
static buffer read_ids(const char *path, buffer *text) {
    source source;
    text_input input;
    buffer ids = {0};
    span line;
    must_io(source_open(&io, path, NULL, false, &source));
    must_io(text_open(&source, NULL, &input));
    while (must_io(text_next_line(&input, &line)), line.text) {
        listed_id own = key_of(line, input.line);
        append(text, own.id.text, own.id.length);
        append(&ids, &own, own.id.length ? sizeof own : 0);
    }
    text_close(&input);
    source_close(&source);
    listed_id *all = ids.data;
    size_t count = ids.size / sizeof *all, kept = 0;
    for (size_t i = 0, at = 0; i < count; at += all[i++].id.length)
        all[i].id.text = (const char *)text->data + at;
    if (count)
        qsort(all, count, sizeof *all, compare_ids);
    for (size_t i = 0; i < count; i++)
        if (!kept || compare_ids(&all[kept - 1], &all[i]) != 0)
            all[kept++] = all[i];
    ids.size = kept * sizeof *all;
    return ids;
}

/* An id that no row has may be a slip, which would let a deleted row through. */
static void mark_listed(const char *path, const ssk_sketches *base, bool mark, bool *allowed) {
    buffer text = {0}, ids = read_ids(path, &text);
    listed_id *all = ids.data, *missing = NULL;
    size_t count = ids.size / sizeof *all;
    if (mark && !count)
        tell("warning: %s lists no id, so no row can be found", path);
    for (size_t row = 0; count && row < ssk_count(base); row++) {
        char number[24];
        const char *id = ssk_id(base, row);
        if (!id)
            snprintf(number, sizeof number, "%zu", row);
        listed_id key = key_of(span_of(id ? id : number), 0);
        listed_id *found = bsearch(&key, all, count, sizeof *all, compare_ids);
        if (found)
            found->is_found = true, allowed[row] = mark;
    }
    for (size_t i = 0; i < count; i++)
        if (!all[i].is_found && (!missing || all[i].line < missing->line))
            missing = &all[i];
    if (missing)
        die("%s: line %" PRIu64 ": no row has the id '%.*s'; each line must be just an id%s", path,
            missing->line, SHOWN(missing->id),
            ssk_id(base, 0) ? "" : ", which in these sketches is a row's number from 0");
    ssk_discard(&ids);
    ssk_discard(&text);
}

const bool *allowed_by_ids(const arguments *arguments, const ssk_sketches *base, pool *pool) {
    const char *only = flag_text(arguments, "only"), *except = flag_text(arguments, "except");
    if (!only && !except)
        return NULL;
    bool *allowed =
        memset(take(pool, ssk_count(base) + 1, sizeof *allowed), !only, ssk_count(base));
    if (only)
        mark_listed(only, base, true, allowed);
    if (except)
        mark_listed(except, base, false, allowed);
    return allowed;
}
