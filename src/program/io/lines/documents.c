/* One document a line, with an optional id before it. */
#include "base/random.h"
#include "program/io/format.h"

/* Among fewer lines, first words such as RTX4060 and RX7600 could well be text. */
enum { SAMPLE_LINES = 100, LINES_THAT_SHOW_IDS = 20 };
enum { REVIEWED_BYTES = 1 << 15 };

typedef enum { NO_ID, ID_BEFORE_TAB, ID_IS_FIRST_WORD, DOUBTFUL_ID } id_place;

/* Any text is documents, but a sequence's lines and headers are not. A text of one line is
 * reviewed when it is read. */
static ssk_status detect(reader *reader, bool *matches) {
    span start;
    *matches = true;
    TRY(text_look(&reader->text, REVIEWED_BYTES, &start));
    ssk_concern concern =
        ssk_review_document((ssk_text){start.text, start.length}, SSK_SURELY_TEXT);
    if (!concern.verdict)
        return SSK_OK;
    return FAIL(reader->context, SSK_INVALID_DATA,
                "%s: %s, after its id and a tab, and pass --shingle char:21 (--format lines takes "
                "the lines as they are)",
                reader->source.name, concern.finding);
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

/* What comes before the first digit. */
static span stem_of(span word) {
    span stem = {word.text, 0};
    while (stem.length < word.length && !is_digit(word.text[stem.length]))
        stem.length++;
    return stem;
}

/* One letter says too little to tell ids from words. */
static uint64_t kind_of_word(span word) {
    return stem_of(word).length > 1 ? hash_of(stem_of(word)) : 0;
}

/* As t106 continues t105. Then even a single line shows its id. */
static bool continues_ids(span word, const char *earlier_id) {
    span stem = stem_of(word);
    return earlier_id && stem.length && hash_of(stem) == hash_of(stem_of(span_of(earlier_id)));
}

static ssk_status guess_id(reader *reader, id_place *place) {
    uint64_t seen[SAMPLE_LINES], stem = 0;
    size_t lines = 0;
    bool tabbed = true, named = true, has_text = false, stems_differ = false, continued = true;
    while (lines < SAMPLE_LINES) {
        span line;
        ssk_status status = text_next_line(&reader->text, &line);
        if (spares_sample(reader, status))
            continue;
        TRY(status);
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
        stems_differ |= lines && stem != kind_of_word(word);
        stem = kind_of_word(word);
        continued = continued && continues_ids(word, reader->options.earlier_id);
        seen[lines] = hash_of(word);
        for (size_t i = 0; i < lines; i++)
            named = named && seen[i] != seen[lines];
        lines++;
    }
    /* Where no text follows, the words are the documents, as in a list of addresses. */
    named = named && lines >= (reader->options.earlier_id ? 1 : 2) && (has_text || continued);
    bool doubtful = !continued && (lines == 1 || (stems_differ && lines < LINES_THAT_SHOW_IDS));
    *place = tabbed && has_text ? ID_BEFORE_TAB
             : !named           ? NO_ID
             : doubtful         ? DOUBTFUL_ID
                                : ID_IS_FIRST_WORD;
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
        *place = *wanted == 'n' ? NO_ID : *place == ID_BEFORE_TAB ? *place : ID_IS_FIRST_WORD;
    if (*place == DOUBTFUL_ID) {
        describe(reader, true, "first words",
                 "kept as text, though they could be ids (--id-column 1 takes them)");
        *place = NO_ID;
    }
    restart_text(reader, false);
    bool named_as_table =
        has_extension(reader->source.name, ".csv") || has_extension(reader->source.name, ".tsv");
    describe(reader, !reader->options.format && (!reader->options.shingle_unit || named_as_table),
             "rows are", "documents, one a line%s",
             named_as_table ? " (--field names a column instead)" : "");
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
    bool is_lone_id = looks_like_id(next_word(&rest)) && !trimmed(rest).length;
    if (place == ID_BEFORE_TAB && !contains(line, '\t') && !is_lone_id && trimmed(line).length)
        return BAD_INPUT(reader, "no tab follows an id, as on the lines before; with --id-column "
                                 "none, no line has an id");
    if (place != NO_ID)
        TRY(add_id(reader, batch, take_id(place, &line)));
    return add_document(reader, batch, line);
}

const input_format documents_format = {
    "lines", IS_TEXT | HAS_COLUMNS, detect, open_documents, read_row, NULL, end_of_line};
