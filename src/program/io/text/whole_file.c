/* A file that is one document. It is never detected: a folder or --format asks for it. */
#include "program/io/format.h"

static ssk_status detect(reader *reader, bool *matches) {
    (void)reader;
    *matches = false;
    return SSK_OK;
}

static ssk_status open_whole(reader *reader) {
    begin_documents(reader);
    return SSK_OK;
}

static ssk_status read_row(reader *reader, row_batch *batch) {
    span text;
    if ((reader->ended = next_row_number(reader) > 0))
        return SSK_OK;
    TRY(text_look(&reader->text, SIZE_MAX, &text));
    TRY(text_take(&reader->text, 0, text.length, &text));
    const char *id = reader->options.file_id;
    TRY(add_id(reader, batch, span_of(id ? id : reader->source.name)));
    return add_document(reader, batch, text);
}

const input_format whole_file_format = {"whole", IS_TEXT, detect, open_whole, read_row, NULL, NULL};
