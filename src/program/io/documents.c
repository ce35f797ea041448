/* One document a line, with an optional id before it. */
#include "base/random.h"
#include "program/io/format.h"

enum { SAMPLE_LINES = 100 };

typedef enum { NO_ID, ID_BEFORE_TAB, ID_IS_FIRST_WORD } id_place;

static ssk_status detect(reader *reader, bool *matches) {
    (void)reader;
    *matches = true;
    return SSK_OK;
}

static span take_id(id_place place, span *line) {
    span id;
    if (place == ID_IS_FIRST_WORD)
        return next_word(line);
    split_at(*line, '\t', &id, line);
    return trimmed(id);
}

/* Ids such as t120 or doc-7 end in a digit, which few first words of real text do. */
static bool looks_like_id(span word) {
    return word.length && is_digit(word.text[word.length - 1]);
}

static uint64_t hash_of(span word) {
    uint64_t hash = 0;
    for (size_t i = 0; i < word.length; i++)
        hash = mix64(hash + (uint8_t)word.text[i]);
    return hash;
}

static ssk_status guess_id(reader *reader, id_place *place) {
    uint64_t seen[SAMPLE_LINES];
    size_t lines = 0;
    bool tabbed = true, named = true, has_text = false;
    while (lines < SAMPLE_LINES) {
        span line;
        TRY(text_next_line(&reader->text, &line));
        if (!line.text)
            break;
        if (!trimmed(line).length)
            continue;
        span rest = line, word = next_word(&rest);
        has_text = has_text || trimmed(rest).length;
        /* An id alone is an empty document. */
        span id, text;
        split_at(line, '\t', &id, &text);
        bool sentence_then_label =
            contains(trimmed(id), ' ') && text.length && id.length > text.length;
        tabbed = tabbed && id.length && !sentence_then_label &&
                 (contains(trimmed(line), '\t') || !trimmed(rest).length);
        named = named && looks_like_id(word);
        seen[lines] = hash_of(word);
        for (size_t i = 0; i < lines; i++)
            named = named && seen[i] != seen[lines];
        lines++;
    }
    named = named && lines >= 2;
    *place = tabbed && has_text ? ID_BEFORE_TAB : named ? ID_IS_FIRST_WORD : NO_ID;
    return SSK_OK;
}

static ssk_status open_documents(reader *reader) {
    TRY(make_state(reader, sizeof(id_place)));
    id_place *place = reader->state;
    const char *wanted = reader->options.id_column;
    if (wanted && strcmp(wanted, "1") != 0 && strcmp(wanted, "none") != 0)
        return FAIL(reader->context, SSK_INVALID_ARGUMENT,
                    "%s is read as documents, so --id-column can be 1 or none",
                    reader->source.name);
    TRY(guess_id(reader, place));
    if (wanted)
        *place = *wanted == 'n' ? NO_ID : *place == NO_ID ? ID_IS_FIRST_WORD : *place;
    text_rewind(&reader->text, false);
    describe(reader, !reader->options.format && !reader->options.shingle_unit, "rows are",
             "documents, one a line");
    begin_documents(reader);
    if (*place != NO_ID)
        describe(reader, !wanted, "ids", "the %s of each line (--id-column none keeps it as text)",
                 *place == ID_BEFORE_TAB ? "text before the first tab" : "first word");
    return SSK_OK;
}

static ssk_status read_row(reader *reader, row_batch *batch) {
    id_place place = *(id_place *)reader->state;
    span line, rest;
    TRY(next_filled_line(reader, &line));
    if (reader->ended)
        return SSK_OK;
    rest = line;
    next_word(&rest);
    if (place == ID_BEFORE_TAB && !contains(line, '\t') && trimmed(rest).length)
        return BAD_INPUT(reader, "no tab follows an id, as on the lines before; with --id-column "
                                 "none, no line has an id");
    if (place != NO_ID)
        TRY(add_id(reader, batch, take_id(place, &line)));
    return add_document(reader, batch, line);
}

const input_format documents_format = {"lines", true, detect, open_documents, read_row, NULL};
