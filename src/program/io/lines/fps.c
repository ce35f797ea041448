/* Chemical fingerprints in FPS: a header of # lines, then hex, a tab and an id on each line. */
#include <inttypes.h>

#include "program/io/text/items.h"

static ssk_status detect(reader *reader, bool *matches) {
    span line;
    TRY(text_look(&reader->text, 8, &line));
    line = after(line, starts_with(line, "\xef\xbb\xbf") ? 3 : 0);
    *matches = starts_with(line, "#FPS1") || has_extension(reader->source.name, ".fps");
    return SSK_OK;
}

static ssk_status next_fingerprint(reader *reader, span *hex, span *id, uint64_t *stated_bits) {
    span line, rest;
    for (;;) {
        TRY(next_filled_line(reader, &line));
        if (!starts_with(line = trimmed(line), "#") && (line.length || reader->ended))
            break;
        if (starts_with(line, "#num_bits=") && !parse_index(trimmed(after(line, 10)), stated_bits))
            return BAD_INPUT(reader, "num_bits is not a whole number");
    }
    split_at(line, '\t', hex, &rest);
    split_at(rest, '\t', id, &rest);
    *hex = trimmed(*hex);
    return reader->ended || id->length ? SSK_OK
                                       : BAD_INPUT(reader, "no tab and id follow the fingerprint");
}

static ssk_status open_fps(reader *reader) {
    span hex, id;
    TRY(next_fingerprint(reader, &hex, &id, &reader->dim));
    reader->dim = reader->dim ? reader->dim : 4 * hex.length;
    if (reader->dim == 0 || reader->dim > MAX_DENSE_COLUMNS)
        return BAD_INPUT(reader, "a fingerprint cannot have %" PRIu64 " bits", reader->dim);
    reader->form = AS_BITS;
    reader->notation.digit_bits = 4;
    reader->are_fingerprints = true;
    restart_text(reader, false);
    return SSK_OK;
}

static ssk_status read_row(reader *reader, row_batch *batch) {
    span hex, id;
    uint64_t stated_bits;
    TRY(next_fingerprint(reader, &hex, &id, &stated_bits));
    if (reader->ended)
        return SSK_OK;
    row_builder row = begin_row(reader, batch);
    TRY(add_id(reader, batch, id));
    TRY(add_bit_text(&row, hex));
    return end_row(&row);
}

const input_format fps_format = {"fps", IS_TEXT, detect, open_fps, read_row, NULL, end_of_line};
