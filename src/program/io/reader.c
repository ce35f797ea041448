/* Filling batches, and counting what is left out of them. */
#include <inttypes.h>

#include "program/io/parallel.h"

void count_bad_record(reader *reader) {
    if (reader->tallies[BAD_RECORDS]++ == 0)
        snprintf(reader->first_bad, sizeof reader->first_bad, "%.*s",
                 (int)sizeof reader->first_bad - 1, reader->context->message.text);
    reader->bad_records++;
}

void describe_tallies(reader *reader) {
    const uint64_t *tallies = reader->tallies;
    if (tallies[BLANK_LINES])
        describe(reader, true, "blank lines", "%" PRIu64 " skipped%s", tallies[BLANK_LINES],
                 reader->format == &documents_format || reader->format == &libsvm_format
                     ? " (--keep-blank makes them empty rows)"
                     : "");
    if (tallies[COMMENT_LINES])
        describe(reader, true, "comment lines", "%" PRIu64 " skipped", tallies[COMMENT_LINES]);
    if (tallies[BAD_RECORDS])
        describe(reader, true, "bad records", "%" PRIu64 " skipped; the first: %s",
                 tallies[BAD_RECORDS], reader->first_bad);
    if (tallies[EMPTY_DOCUMENTS])
        describe(reader, true, reader->form == AS_SETS ? "empty sets" : "empty documents",
                 "%" PRIu64 "%s", tallies[EMPTY_DOCUMENTS],
                 tallies[EMPTY_DOCUMENTS] == 1   ? ""
                 : reader->options.keeps_extents ? ", which match only their exact copies"
                                                 : ", which count as equal to each other");
    if (tallies[UNUSED_IDS])
        describe(reader, true, "unused ids",
                 "%" PRIu64 " records have an id, but the first has none, so all are numbered "
                 "(--id-field none says that this is meant)",
                 tallies[UNUSED_IDS]);
    if (tallies[EMPTY_IDS])
        describe(reader, true, "missing ids",
                 "%" PRIu64 " are empty (see --id-column and --id-field)", tallies[EMPTY_IDS]);
    if (tallies[PADDED_CODES])
        describe(reader, true, "short rows",
                 "%" PRIu64 " have fewer than %" PRIu64 " bits, and got leading zeros",
                 tallies[PADDED_CODES], reader->dim);
    if (tallies[TEXTLESS_PARTS])
        describe(reader, true, "parts without text",
                 "%" PRIu64 " had no %s and were left out, so records that differ only in such "
                 "parts count as equal",
                 tallies[TEXTLESS_PARTS], reader->cell_name);
    if (tallies[QUOTED_ROWS])
        describe(reader, true, "quotes",
                 "%" PRIu64 " enclose lines that look like rows of their own" QUOTE_ADVICE,
                 tallies[QUOTED_ROWS]);
    if (tallies[UNSPACED_DOCUMENTS])
        describe(reader, true, "warning",
                 "%" PRIu64
                 " documents have hardly any spaces, as in Chinese, Japanese or Thai, so "
                 "word shingles find only exact copies of them; pass --shingle char:3",
                 tallies[UNSPACED_DOCUMENTS]);
}

/* A text that gave no shingle may still say something. Without any text, only the rest of its
 * record does. */
static uint64_t digest_of_empty_row(const reader *reader) {
    const text_input *input = &reader->text;
    span content = trimmed(reader->scratch.document);
    if (!content.length && input->source)
        content = trimmed(
            (span){(const char *)input->decoded.data + input->start, input->next - input->start});
    return ssk_token(content.text, content.length) | 1;
}

ssk_status read_one_row(reader *reader, row_batch *batch) {
    row_batch before = *batch;
    reader->scratch.document = (span){"", 0};
    ssk_status status = reader->format->read_row(reader, batch);
    text_extent extent = {reader->text.dropped + reader->text.start, text_position(&reader->text),
                          0};
    if (next_row_number(reader) == 0)
        reader->data_start = extent.start;
    if (status || reader->ended) {
        batch_undo(batch, &before);
        return status;
    }
    reader->rows_read++;
    if (reads_sets(reader) && batch->indices.size == before.indices.size)
        extent.digest = digest_of_empty_row(reader);
    bool added =
        batch_end_row(batch, reader->sparse) &&
        (!reader->options.keeps_extents || ssk_append(&batch->extents, &extent, sizeof extent));
    return added ? SSK_OK : out_of_memory(reader->context);
}

static ssk_status read_or_skip(reader *reader, row_batch *batch) {
    ssk_status status = read_one_row(reader, batch);
    if (status != SSK_INVALID_DATA || reader->source.failed)
        return status;
    bool may_be_cut = reader->text.source && lacks_line_end(&reader->text);
    if (reader->options.skip_bad) {
        if (may_be_cut)
            describe(reader, true, "cut off",
                     "line %" PRIu64
                     " is bad and has no line end, so the file seems to end mid-record; "
                     "more records may be lost",
                     reader->text.line);
        count_bad_record(reader);
        return SSK_OK;
    }
    message cause = reader->context->message;
    return FAIL(reader->context, status, "%s%s%s", cause.text,
                may_be_cut && reader->rows_read ? "; the file seems to end mid-record" : "",
                reader->rows_read ? " (--skip-bad skips such records)" : "");
}

/* A row keeps its number when one before it is skipped. */
static ssk_status number_rows(reader *reader, row_batch *batch) {
    uint64_t next = reader->first_record + next_row_number(reader);
    for (size_t row = batch->id_starts.size / sizeof(size_t); row < batch->count; row++) {
        char digits[24];
        reader->has_own_numbers = true;
        int length = snprintf(digits, sizeof digits, "%" PRIu64, next - (batch->count - row));
        if (!batch_add_id(batch, digits, (size_t)length))
            return out_of_memory(reader->context);
    }
    return SSK_OK;
}

ssk_status reader_next(reader *reader, size_t max_rows, size_t max_bytes, row_batch *batch) {
    while (!reader->ended && batch->count < max_rows && batch_bytes(batch) < max_bytes) {
        size_t before = batch->count;
        TRY(take_parallel_rows(reader, max_rows, max_bytes, batch));
        if (batch->count == before)
            TRY(read_or_skip(reader, batch));
        if (reader->options.skip_bad)
            TRY(number_rows(reader, batch));
    }
    if (reader->text.guessed)
        describe(reader, true, "encoding",
                 "not UTF-8, so read as Windows-1252 (--encoding names another)");
    return SSK_OK;
}
