#include "cli/copying.h"

#include "program/io/format.h"

enum { BLOCK_BYTES = 1 << 16, MARK_BYTES = 3, MOST_BYTES_FROM_ONE = 4 };

/* A record's extent counts the text as UTF-8. So text in another encoding is decoded again, only to
 * find where its own bytes end. */
typedef struct {
    const input_file *file;
    source source;
    decoder decoder;
    bool converts;
    buffer raw, decoded;
    uint64_t position;
    char last; /* byte of the text so far */
} tape;

void check_copyable(const reader *reader) {
    if (!reader->format->record_end || reader->states_its_rows)
        die("%s: records of the format %s cannot be copied%s; `simsketch pairs --groups` lists the "
            "near-duplicates of any input",
            reader->source.name, reader->format->name,
            reader->states_its_rows ? " under a line that counts them" : "");
}

static void open_tape(const input_file *file, const char *encoding, tape *opened) {
    *opened = (tape){file, .converts = strcasecmp(encoding, "UTF-8") != 0};
    must_io(source_open(&io, file->path, file->copy, false, &opened->source));
    if (opened->converts && !open_decoder(encoding, &opened->decoder))
        die("unknown encoding '%s'", encoding);
}

static void close_tape(tape *tape) {
    check_as_listed(tape->file, &tape->source);
    close_decoder(&tape->decoder);
    source_close(&tape->source);
    ssk_discard(&tape->raw);
    ssk_discard(&tape->decoded);
}

static span decode_block(tape *tape, span block) {
    if (!tape->converts)
        return block;
    append(&tape->raw, block.text, block.length);
    char *from = tape->raw.data;
    tape->decoded.size = 0;
    decode(&tape->decoder, &from, &tape->raw.size, &tape->decoded);
    memmove(tape->raw.data, from, tape->raw.size);
    return (span){tape->decoded.data, tape->decoded.size};
}

/* Goes on to that place in the text, or to its end. The bytes go to `out`, unless that is NULL. */
static void wind(tape *tape, uint64_t end, sink *out) {
    char block[BLOCK_BYTES];
    for (size_t count = 1; count && tape->position < end;) {
        size_t left = end - tape->position;
        size_t wanted = tape->converts ? max_size(left / MOST_BYTES_FROM_ONE, 1) : left;
        must_io(source_read(&tape->source, block, min_size(wanted, sizeof block), &count));
        if (out)
            must_io(sink_write(out, block, count));
        span text = decode_block(tape, (span){block, count});
        tape->position += text.length;
        if (text.length)
            tape->last = text.text[text.length - 1];
    }
}

static void write_ascii(const char *encoding, const char *text, sink *out) {
    buffer encoded = {0};
    if (*text && !encode_ascii(encoding, text, &encoded))
        die("records cannot be joined in the encoding %s", encoding);
    if (*text)
        must_io(sink_write(out, encoded.data, encoded.size));
    ssk_discard(&encoded);
}

static void check_alike(const file_layout *first, const file_layout *later) {
    const char *difference = later->format != first->format || later->is_array != first->is_array
                                 ? "format"
                             : strcasecmp(later->encoding, first->encoding) != 0 ? "encoding"
                             : later->header_digest != first->header_digest ? "header or delimiter"
                                                                            : NULL;
    if (difference)
        die("%s has another %s than %s, so their records cannot share one file", later->file->path,
            difference, first->file->path);
}

/* The records of JSON end with their last bracket, and all others with their line. */
static const char *separator_after(const file_layout *layout, char last, bool more_follow) {
    if (layout->is_array)
        return more_follow ? ",\n" : "\n]\n";
    bool is_ended =
        last == '\n' || last == '\r' || (!more_follow && layout->format != &json_format);
    return is_ended ? "" : "\n";
}

static void copy_file(const input *input, const file_layout *layout, const bool *kept, char *last,
                      sink *out) {
    const text_extent *extents = input->extents.data;
    uint64_t mark = layout->has_mark ? MARK_BYTES : 0;
    tape tape;
    open_tape(layout->file, layout->encoding, &tape);
    bool is_first = layout == input->layouts.data;
    wind(&tape, max_size(layout->data_start, mark), is_first ? out : NULL);
    for (size_t row = is_first ? 0 : layout[-1].rows_end; row < layout->rows_end; row++) {
        if (!kept[row])
            continue;
        if (*last)
            write_ascii(layout->encoding, separator_after(layout, *last, true), out);
        wind(&tape, extents[row].start, NULL);
        wind(&tape, extents[row].end, out);
        *last = tape.last;
    }
    if (layout->rows_end == input->rows_read && (*last || layout->is_array))
        write_ascii(layout->encoding, separator_after(layout, *last, false), out);
    close_tape(&tape);
}

/* Without any record, the first file is at most a header. */
static void copy_empty_file(const file_list *files, sink *out) {
    tape tape;
    open_tape(file_at(files, 0), "UTF-8", &tape);
    wind(&tape, UINT64_MAX, out);
    close_tape(&tape);
}

void copy_records(const input *input, const bool *kept, sink *out) {
    const file_layout *layouts = input->layouts.data;
    size_t count = input->layouts.size / sizeof *layouts;
    char last = '\0';
    if (count == 0)
        copy_empty_file(input->files, out);
    for (size_t i = 0; i < count; i++) {
        check_alike(layouts, layouts + i);
        copy_file(input, layouts + i, kept, &last, out);
    }
}
