/* Adding to a batch of rows, and looking at one. */
#include <inttypes.h>
#include <math.h>

#include "program/io/format.h"

enum { DEFAULT_SHINGLE_WORDS = 3 };

ssk_status add_value(reader *reader, row_batch *batch, double value, uint64_t column) {
    float narrow = (float)value;
    if (!isfinite(narrow))
        return BAD_INPUT(reader, "column %" PRIu64 ": %g is too large for a 32-bit float", column,
                         value);
    bool added = reader->options.exact ? ssk_append(&batch->values, &value, sizeof value)
                                       : ssk_append(&batch->values, &narrow, sizeof narrow);
    return added ? SSK_OK : out_of_memory(reader->context);
}

ssk_status add_entry(reader *reader, row_batch *batch, uint64_t index, double value) {
    if (!ssk_append(&batch->indices, &index, sizeof index))
        return out_of_memory(reader->context);
    return add_value(reader, batch, value, index + 1);
}

/* A wrong guess does no harm to numbers or to a header, but it would change an id or a document. */
static ssk_status refuse_doubtful_text(reader *reader) {
    return reader->text.doubtful
               ? BAD_INPUT(reader, "the text is neither UTF-8 nor, by its looks, Windows-1252; "
                                   "name its encoding, as in --encoding cp1251")
               : SSK_OK;
}

ssk_status add_id(reader *reader, row_batch *batch, span id) {
    TRY(refuse_doubtful_text(reader));
    return ssk_append(&batch->id_starts, &batch->id_text.size, sizeof(size_t)) &&
                   ssk_append(&batch->id_text, id.text, id.length) &&
                   ssk_append(&batch->id_text, "", 1)
               ? SSK_OK
               : out_of_memory(reader->context);
}

ssk_status bad_number(reader *reader, span text, uint64_t column) {
    if (text.length == 0)
        return BAD_INPUT(reader, "column %" PRIu64 ": the value is missing", column);
    return BAD_INPUT(reader, "column %" PRIu64 ": '%.*s' is %s", column, SHOWN(text),
                     is_missing(text) ? "a missing or infinite value" : "not a number");
}

void begin_documents(reader *reader) {
    read_options *options = &reader->options;
    reader->sparse = reader->sets = true;
    if (!options->shingle_unit) {
        options->shingle_unit = SSK_WORDS;
        options->shingle_width = DEFAULT_SHINGLE_WORDS;
    }
    describe(reader, false, "shingles", "%s:%" PRIu64,
             options->shingle_unit == SSK_WORDS ? "word" : "char", options->shingle_width);
}

ssk_status add_document(reader *reader, row_batch *batch, span text) {
    TRY(refuse_doubtful_text(reader));
    size_t count;
    uint64_t *elements = ssk_extend(&batch->indices, text.length, sizeof *elements);
    if (!elements)
        return out_of_memory(reader->context);
    TRY(relay(reader->context, ssk_shingle(reader->context->library, text.text, text.length,
                                           reader->options.shingle_unit,
                                           reader->options.shingle_width, elements, &count)));
    batch->indices.size -= (text.length - count) * sizeof *elements;
    return SSK_OK;
}

ssk_rows batch_rows(const reader *reader, const row_batch *batch) {
    return (ssk_rows){batch->count, reader->dim, reader->sets ? NULL : batch->values.data,
                      reader->sparse ? batch->offsets.data : NULL, batch->indices.data};
}

const char *batch_id(const row_batch *batch, size_t row) {
    return batch->id_starts.size
               ? (const char *)batch->id_text.data + ((const size_t *)batch->id_starts.data)[row]
               : NULL;
}

void batch_free(row_batch *batch) {
    ssk_discard(&batch->values);
    ssk_discard(&batch->indices);
    ssk_discard(&batch->offsets);
    ssk_discard(&batch->id_text);
    ssk_discard(&batch->id_starts);
}
