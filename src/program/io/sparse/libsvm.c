/* LIBSVM and SVMlight: [label] [qid:n] index:value ... [# comment]
 *
 * Indices start at 1 unless the user says 0. The base is never guessed: a shard or a query without
 * index 0 would be guessed differently from the rest, and shift by a column without a sign. */
#include <inttypes.h>

#include "base/sort.h"
#include "program/io/format.h"

enum { SAMPLE_LINES = 100 };

static ssk_status next_row_text(reader *reader, span *line) {
    span comment;
    do
        TRY(next_filled_line(reader, line));
    while (split_at(*line, '#', line, &comment) && !trimmed(*line).length);
    return SSK_OK;
}

static ssk_status detect(reader *reader, bool *matches) {
    size_t pairs = 0, others = 0;
    for (size_t i = 0; i < SAMPLE_LINES && !reader->ended; i++) {
        span line, index, value;
        uint64_t number;
        ssk_status status = next_row_text(reader, &line);
        if (spares_sample(reader, status))
            continue;
        TRY(status);
        bool first = true;
        for (span word; (word = next_word(&line)).length; first = false) {
            double label;
            if (split_at(word, ':', &index, &value) && !contains(value, ':') &&
                !contains(value, ',') && (parse_index(index, &number) || equals(index, "qid")))
                pairs++;
            else
                others +=
                    !first || !(parse_number(word, plain_numbers, &label) || word.length < 12);
        }
    }
    *matches = pairs > others && !reader->options.shingle_unit && !reader->options.delimiter;
    return SSK_OK;
}

static ssk_status open_libsvm(reader *reader) {
    TRY(begin_sparse_vectors(reader));
    restart_text(reader, false);
    describe(reader, false, "first index", "%d", reader->options.zero_based ? 0 : 1);
    return SSK_OK;
}

static ssk_status read_pair(reader *reader, row_batch *batch, span name, span text) {
    uint64_t index;
    double value;
    if (!parse_index(name, &index))
        return BAD_INPUT(reader, "'%.*s' is not an index", SHOWN(name));
    if (!parse_number(text, plain_numbers, &value))
        return bad_number(reader, text, index);
    if (index == 0 && !reader->options.zero_based)
        return BAD_INPUT(reader, "index 0, but LIBSVM indices start at 1; if this file's start at "
                                 "0, as scikit-learn's do, pass --index-base 0");
    index -= !reader->options.zero_based;
    if (reader->dim && index >= reader->dim)
        return BAD_INPUT(reader, "index %.*s lies outside the %" PRIu64 " columns", SHOWN(name),
                         reader->dim);
    return add_entry(reader, batch, index, value);
}

static ssk_status refuse_repeats(reader *reader, const uint64_t *indices, size_t count) {
    size_t ascending = 1;
    while (ascending < count && indices[ascending - 1] < indices[ascending])
        ascending++;
    if (ascending >= count)
        return SSK_OK;
    pool pool = {0};
    uint64_t *copy = ssk_take_raw(&pool, 2 * count, sizeof *copy);
    if (!copy)
        return out_of_memory(reader->context);
    size_t distinct =
        ssk_sort_distinct(memcpy(copy, indices, count * sizeof *copy), count, copy + count);
    ssk_release(&pool);
    return distinct == count ? SSK_OK : BAD_INPUT(reader, "an index appears twice");
}

static ssk_status read_row(reader *reader, row_batch *batch) {
    span line, name, text;
    TRY(next_row_text(reader, &line));
    size_t first = batch->indices.size / sizeof(uint64_t), words = 0;
    bool labelled = false;
    for (span word; (word = next_word(&line)).length; words++) {
        bool pair = split_at(word, ':', &name, &text);
        if (!pair && words > 0)
            return BAD_INPUT(reader, "'%.*s' is not an index:value pair", SHOWN(word));
        if (pair && !equals(name, "qid"))
            TRY(read_pair(reader, batch, name, text));
        else
            labelled = true;
    }
    if (labelled && reader->rows_read < SAMPLE_LINES)
        describe(reader, true, "labels", "labels and qids are not sketched");
    size_t count = batch->indices.size / sizeof(uint64_t) - first;
    return count ? refuse_repeats(reader, (uint64_t *)batch->indices.data + first, count) : SSK_OK;
}

const input_format libsvm_format = {"libsvm", IS_TEXT, detect,     open_libsvm,
                                    read_row, NULL,    end_of_line};
