/* Adding values, ids and documents to a batch. */
#include <inttypes.h>
#include <math.h>

#include "program/io/format.h"

enum { DEFAULT_SHINGLE_WORDS = 3 };

ssk_status add_value(reader *reader, row_batch *batch, double value, uint64_t column) {
    float narrow = (float)value;
    if (!isfinite(narrow))
        return BAD_INPUT(reader,
                         "column %" PRIu64
                         ": %g is too large for a 32-bit float; bits and hashes need --as",
                         column, value);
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
    reader->tallies[EMPTY_IDS] += id.length == 0 && !reader->options.keep_blank;
    return batch_add_id(batch, id.text, id.length) ? SSK_OK : out_of_memory(reader->context);
}

ssk_status bad_number(reader *reader, span text, uint64_t column) {
    if (text.length == 0)
        return BAD_INPUT(reader, "column %" PRIu64 ": the value is missing", column);
    return BAD_INPUT(reader, "column %" PRIu64 ": '%.*s' is %s", column, SHOWN(text),
                     is_missing(text) ? "a missing or infinite value" : "not a number");
}

ssk_status begin_sparse_vectors(reader *reader) {
    reader->sparse = true;
    reader->form = AS_VECTORS;
    return reader->options.form == AS_GUESSED || reader->options.form == AS_VECTORS
               ? SSK_OK
               : BAD_INPUT(reader, "these are sparse vectors, and MinHash takes their indices as "
                                   "sets already; --as can only be vectors");
}

void begin_documents(reader *reader) {
    read_options *options = &reader->options;
    reader->sparse = true;
    reader->form = AS_DOCUMENTS;
    if (!options->shingle_unit) {
        options->shingle_unit = SSK_WORDS;
        options->shingle_width = DEFAULT_SHINGLE_WORDS;
    }
    describe(reader, false, "shingles", "%s:%" PRIu64,
             options->shingle_unit == SSK_WORDS ? "word" : "char", options->shingle_width);
}

uint64_t recorded_unit(const reader *reader) {
    static const uint64_t given[] = {
        [AS_SETS] = SSK_GIVEN_SETS, [AS_BITS] = SSK_GIVEN_BITS, [AS_HASHES] = SSK_GIVEN_HASHES};
    const read_options *options = &reader->options;
    return (reader->form == AS_DOCUMENTS ? options->shingle_unit : given[reader->form]) |
           (options->normalize ? SSK_NORMALIZED : 0u) | (options->counts ? SSK_COUNTED : 0u);
}

ssk_status count_elements(reader *reader, row_batch *batch, size_t count) {
    uint64_t offsets[] = {0, count};
    uint64_t *elements = (uint64_t *)ssk_extend(&batch->indices, 0, 1);
    float *counts = ssk_extend(&batch->values, count, sizeof *counts);
    if (!elements || !counts)
        return out_of_memory(reader->context);
    TRY(relay(reader->context,
              ssk_count_repeats(reader->context->library, offsets, elements - count, 1, counts)));
    batch->indices.size -= (count - offsets[1]) * sizeof *elements;
    batch->values.size -= (count - offsets[1]) * sizeof *counts;
    return SSK_OK;
}

static ssk_status add_text(reader *reader, row_batch *batch, span text) {
    uint64_t *words = ssk_extend(&batch->indices, 1 + divide_up(text.length, 8), sizeof *words);
    if (!words)
        return out_of_memory(reader->context);
    *words = text.length;
    if (text.length)
        memcpy(words + 1, text.text, text.length);
    return SSK_OK;
}

ssk_status review_first_text(reader *reader, span text) {
    if (reader->rows_read)
        return SSK_OK;
    ssk_concern concern = ssk_review_document((ssk_text){text.text, text.length},
                                              reader->is_surely_text ? SSK_SURELY_TEXT : 0);
    if (concern.verdict == SSK_MEANINGLESS)
        return BAD_FILE(reader, "%s", concern.finding);
    if (concern.verdict)
        describe(reader, true, "warning: not a document", "%s", concern.finding);
    return SSK_OK;
}

ssk_status add_document(reader *reader, row_batch *batch, span text) {
    TRY(refuse_doubtful_text(reader));
    TRY(review_first_text(reader, text));
    if (reader->options.keeps_text)
        return add_text(reader, batch, text);
    reader->scratch.document = text;
    const uint64_t *elements;
    size_t count;
    TRY(relay(reader->context,
              ssk_text_set(reader->context->library, text.text, text.length, recorded_unit(reader),
                           reader->options.shingle_width, &elements, &count)));
    reader->tallies[EMPTY_DOCUMENTS] += count == 0;
    reader->tallies[UNSPACED_DOCUMENTS] +=
        ssk_lacks_spaces((ssk_text){text.text, text.length}, reader->options.shingle_unit, count);
    if (!ssk_append(&batch->indices, elements, count * sizeof *elements))
        return out_of_memory(reader->context);
    return reader->options.counts ? count_elements(reader, batch, count) : SSK_OK;
}

ssk_rows batch_rows(const reader *reader, const row_batch *batch) {
    static const uint64_t no_rows;
    if (!reader->sparse)
        return ssk_dense_rows(reads_codes(reader) ? NULL : batch->values.data, batch->count,
                              reader->dim);
    return ssk_sparse_rows(batch->count ? batch->offsets.data : &no_rows, batch->indices.data,
                           reads_sets(reader) && !reader->options.counts ? NULL
                                                                         : batch->values.data,
                           batch->count, reader->dim);
}
