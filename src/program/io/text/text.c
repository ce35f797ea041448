#include "program/io/text/text.h"

#include <errno.h>
#include <inttypes.h>

#include "base/utf8.h"

enum { READ_BYTES = 1 << 16 };

static const char *marked_encoding(const uint8_t *bytes, size_t count) {
    static const struct {
        const char *mark, *encoding;
        size_t length;
    } marks[] = {{"\xff\xfe\0\0", "UTF-32LE", 4},
                 {"\0\0\xfe\xff", "UTF-32BE", 4},
                 {"\xff\xfe", "UTF-16LE", 2},
                 {"\xfe\xff", "UTF-16BE", 2},
                 {"\xef\xbb\xbf", "UTF-8", 3}};
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (count >= marks[i].length && memcmp(bytes, marks[i].mark, marks[i].length) == 0)
            return marks[i].encoding;
    return NULL;
}

/* Without a mark, UTF-16 shows as a NUL in most second bytes. */
static const char *unmarked_encoding(const uint8_t *bytes, size_t count) {
    size_t zeros[2] = {0};
    for (size_t i = 0; i < count; i++)
        zeros[i % 2] += bytes[i] == 0;
    if (zeros[0] == 0 && 4 * zeros[1] > count)
        return "UTF-16LE";
    return zeros[1] == 0 && 4 * zeros[0] > count ? "UTF-16BE" : NULL;
}

ssk_status text_open(source *source, const char *encoding, text_input *input) {
    *input = (text_input){.source = source, .keeping = true};
    const uint8_t *bytes;
    size_t count;
    TRY(source_peek(source, 512, &bytes, &count));
    if ((input->has_mark = marked_encoding(bytes, count)))
        encoding = marked_encoding(bytes, count);
    if (!encoding)
        encoding = unmarked_encoding(bytes, count);
    input->guessing = !encoding;
    input->encoding = encoding ? encoding : "UTF-8";
    input->converting = strcasecmp(input->encoding, "UTF-8") != 0;
    if (!open_decoder(input->converting ? encoding : "WINDOWS-1252", &input->decoder))
        return FAIL(source->context, SSK_INVALID_ARGUMENT, "unknown encoding '%s'; %s",
                    input->encoding, known_encodings());
    return SSK_OK;
}

void text_close(text_input *input) {
    close_decoder(&input->decoder);
    ssk_discard(&input->raw);
    ssk_discard(&input->decoded);
    ssk_discard(&input->recoded);
}

static ssk_status fail_at_line(const text_input *input, uint64_t line, const char *cause) {
    return FAIL(input->source->context, SSK_INVALID_DATA, "%s: line %" PRIu64 ": %s",
                input->source->name, line, cause);
}

static span unread(const text_input *input, size_t from) {
    return (span){input->decoded.data ? (char *)input->decoded.data + from : "",
                  input->decoded.size - from};
}

static uint64_t count_line_ends(span text) {
    uint64_t count = 0;
    for (size_t at = 0; (at = find_line_end(text, at)) < text.length; at++)
        count += text.text[at] == '\r' || at == 0 || text.text[at - 1] != '\r';
    return count;
}

static ssk_status give_up(text_input *input, const char *cause) {
    input->source->failed = true;
    return fail_at_line(input, input->lines_read + count_line_ends(unread(input, input->next)) + 1,
                        cause);
}

static ssk_status decode_more(text_input *input) {
    size_t count, before = input->decoded.size;
    if (input->borrowed)
        return SSK_STOPPED;
    TRY(source_append(input->source, input->converting ? &input->raw : &input->decoded, READ_BYTES,
                      &count));
    input->exhausted = count == 0 && input->raw.size == 0;
    if (!input->converting || (!input->raw.size && !input->exhausted))
        return SSK_OK;
    char *from = input->raw.data;
    int error =
        decode(&input->decoder, input->exhausted ? NULL : &from, &input->raw.size, &input->decoded);
    memmove(input->raw.data, from, input->raw.size);
    /* The valid lines go first, so that the error names the right one. */
    if (input->decoded.size > before || !error || (error == EINVAL && count))
        return SSK_OK;
    return give_up(input,
                   "the text is not valid in its encoding; name the right one with --encoding");
}

/* One pass says that most lines are ASCII without a NUL. */
static bool is_plain(span line) {
    uint8_t highest = 0;
    for (size_t i = 0; i < line.length; i++) {
        uint8_t below = (uint8_t)(line.text[i] - 1);
        highest = below > highest ? below : highest;
    }
    return highest < 0x7f;
}

static bool is_utf8(span line) {
    const uint8_t *bytes = (const uint8_t *)line.text;
    uint32_t character;
    for (size_t i = 0, length; i < line.length; i += length) {
        bool all_ascii = i + 8 <= line.length && !(load_u64(bytes + i) & UINT64_MAX / 255 * 0x80);
        if (!(length = all_ascii ? 8 : take_utf8(bytes + i, line.length - i, &character)))
            return false;
    }
    return true;
}

/* Western words have few accents in a row, and hardly ever form a UTF-8 sequence by chance. */
static bool looks_western(span line) {
    const uint8_t *bytes = (const uint8_t *)line.text;
    uint32_t character;
    for (size_t i = 0, run = 0; i < line.length; i++) {
        run = bytes[i] >= 0x80 ? run + 1 : 0;
        if (run >= 4 || (bytes[i] == 0xc3 && take_utf8(bytes + i, line.length - i, &character)))
            return false;
    }
    return true;
}

static ssk_status check_line(text_input *input, span *line) {
    if (contains(*line, '\0'))
        return fail_at_line(input, input->line,
                            "a NUL byte: this is not text in a known encoding, nor a known "
                            "binary format; try --format or --encoding");
    if (is_utf8(*line))
        return SSK_OK;
    char *start = (char *)input->decoded.data + input->start;
    input->doubtful = !looks_western(*line);
    input->recoded.size = 0;
    if (!input->guessing || decode(&input->decoder, &start, &line->length, &input->recoded))
        return fail_at_line(input, input->line,
                            "the text is not UTF-8; name its encoding with --encoding");
    input->guessed = true;
    *line = (span){input->recoded.data, input->recoded.size};
    return SSK_OK;
}

static ssk_status present_line(text_input *input, span *line) {
    *line = (span){unread(input, input->start).text, input->end - input->start};
    input->doubtful = false;
    if (!is_plain(*line))
        TRY(check_line(input, line));
    /* Joined files repeat the byte-order mark, and DOS tools end a file with Ctrl-Z. */
    while (line->length && line->text[0] == '\xef' && starts_with(*line, "\xef\xbb\xbf"))
        *line = after(*line, 3);
    line->length -= line->length && line->text[line->length - 1] == '\x1a';
    return SSK_OK;
}

/* In steps, so that a file with CR alone is not searched to its end for each line. */
size_t find_line_end(span text, size_t from) {
    for (size_t step = 128; from < text.length; from += step) {
        step = min_size(text.length - from, 2 * step);
        const char *feed = memchr(text.text + from, '\n', step);
        const char *ret =
            memchr(text.text + from, '\r', feed ? (size_t)(feed - text.text) - from : step);
        if (ret || feed)
            return (size_t)((ret ? ret : feed) - text.text);
    }
    return text.length;
}

/* Moves the current line's end to that of the next line, if there is one. */
static ssk_status pass_line(text_input *input, bool *passed) {
    size_t end = input->next;
    for (;;) {
        end = find_line_end(unread(input, 0), end);
        /* Two more bytes must be in sight: to tell CR from CRLF, and that from the end. */
        if (end + 2 < input->decoded.size || input->exhausted)
            break;
        if (end - input->start > MAX_LINE_BYTES)
            return give_up(input, "the line is longer than 1 GB");
        TRY(decode_more(input));
    }
    if (!(*passed = input->next < input->decoded.size))
        return SSK_OK;
    span ending = unread(input, end);
    bool both = ending.length > 1 && ending.text[0] == '\r' && ending.text[1] == '\n';
    input->end = end;
    input->next = end + (both ? 2 : ending.length > 0);
    input->lines_read++;
    return SSK_OK;
}

/* Seldom enough that little is moved. */
static void drop_read_text(text_input *input) {
    size_t left = input->decoded.size - input->next;
    if (input->keeping || input->borrowed || input->next <= 4 * left)
        return;
    memmove(input->decoded.data, unread(input, input->next).text, left);
    input->dropped += input->next;
    input->decoded.size = left;
    input->next = 0;
}

ssk_status text_next_line(text_input *input, span *line) {
    bool passed;
    drop_read_text(input);
    input->start = input->next;
    input->line = input->lines_read + 1;
    *line = (span){0};
    TRY(pass_line(input, &passed));
    return passed ? present_line(input, line) : SSK_OK;
}

ssk_status text_extend_to_quote(text_input *input, uint64_t most_lines, span *line) {
    for (bool passed = true; passed && input->lines_read + 1 - input->line < most_lines;) {
        size_t start = input->next;
        TRY(pass_line(input, &passed));
        span added = {unread(input, start).text, passed ? input->end - start : 0};
        if (closing_quote(added, 0) < added.length)
            break;
    }
    return present_line(input, line);
}

ssk_status text_look(text_input *input, size_t wanted, span *ahead) {
    while (!input->exhausted && input->decoded.size - input->next < wanted) {
        if (input->decoded.size - input->next > MAX_LINE_BYTES)
            return give_up(input, "the record is longer than 1 GB");
        TRY(decode_more(input));
    }
    *ahead = unread(input, input->next);
    return SSK_OK;
}

ssk_status text_take(text_input *input, size_t skipped, size_t length, span *line) {
    drop_read_text(input);
    const char *text = unread(input, input->next).text;
    input->line = input->lines_read + count_line_ends((span){text, skipped}) + 1;
    input->lines_read = input->line - 1 + count_line_ends((span){text + skipped, length});
    input->start = input->next + skipped;
    input->next = input->end = input->start + length;
    return present_line(input, line);
}

ssk_status text_make_room(text_input *input, size_t bytes) {
    drop_read_text(input);
    if (!ssk_extend(&input->decoded, bytes + READ_BYTES, 1))
        return out_of_memory(input->source->context);
    input->decoded.size -= bytes + READ_BYTES;
    return SSK_OK;
}

void text_rewind(text_input *input, bool keep) {
    input->next = input->line = input->lines_read = 0;
    input->keeping = keep;
}
