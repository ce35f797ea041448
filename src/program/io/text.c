#include "program/io/text.h"

#include <errno.h>
#include <inttypes.h>

enum { READ_BYTES = 1 << 16, MAX_LINE_BYTES = 1 << 30 };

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
    if (marked_encoding(bytes, count))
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

static ssk_status fail_at_line(const text_input *input, const char *cause) {
    return FAIL(input->source->context, SSK_INVALID_DATA, "%s: line %" PRIu64 ": %s",
                input->source->name, input->lines_read + 1, cause);
}

static ssk_status decode_more(text_input *input) {
    size_t count, before = input->decoded.size;
    TRY(source_append(input->source, input->converting ? &input->raw : &input->decoded, READ_BYTES,
                      &count));
    input->exhausted = count == 0 && input->raw.size == 0;
    if (!input->raw.size)
        return SSK_OK;
    char *from = input->raw.data;
    int error = decode(&input->decoder, &from, &input->raw.size, &input->decoded);
    memmove(input->raw.data, from, input->raw.size);
    /* The valid lines go first, so that the error names the right one. */
    if (input->decoded.size > before || !error || (error == EINVAL && count))
        return SSK_OK;
    const char *unread = input->decoded.data;
    for (size_t i = input->next; i < before; i++)
        input->lines_read +=
            unread[i] == '\r' || (unread[i] == '\n' && (i == input->next || unread[i - 1] != '\r'));
    return fail_at_line(
        input, "the text is not valid in its encoding; name the right one with --encoding");
}

static size_t sequence_length(const uint8_t *bytes, size_t left) {
    size_t length = bytes[0] < 0xc2 ? 0 : bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
    if (bytes[0] > 0xf4 || length > left)
        return 0;
    for (size_t i = 1; i < length; i++)
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
    return length;
}

static bool is_utf8(span line) {
    const uint8_t *bytes = (const uint8_t *)line.text;
    uint8_t any = 0;
    for (size_t i = 0; i < line.length; i++)
        any |= bytes[i];
    for (size_t i = 0, length; any >= 0x80 && i < line.length; i += length)
        if (!(length = bytes[i] < 0x80 ? 1 : sequence_length(bytes + i, line.length - i)))
            return false;
    return true;
}

/* Western words have few accents in a row, and hardly ever form a UTF-8 sequence by chance. */
static bool looks_western(span line) {
    const uint8_t *bytes = (const uint8_t *)line.text;
    for (size_t i = 0, run = 0; i < line.length; i++) {
        run = bytes[i] >= 0x80 ? run + 1 : 0;
        if (run >= 4 || (bytes[i] == 0xc3 && sequence_length(bytes + i, line.length - i)))
            return false;
    }
    return true;
}

static ssk_status present_line(text_input *input, span *line) {
    char *start = (char *)input->decoded.data + input->start;
    *line = (span){start, input->end - input->start};
    if (contains(*line, '\0'))
        return fail_at_line(input, "a NUL byte: this is not text in a known encoding, nor a known "
                                   "binary format; try --format or --encoding");
    input->doubtful = false;
    if (!is_utf8(*line)) {
        input->doubtful = !looks_western(*line);
        input->recoded.size = 0;
        if (!input->guessing || decode(&input->decoder, &start, &line->length, &input->recoded))
            return fail_at_line(input, "the text is not UTF-8; name its encoding with --encoding");
        input->guessed = true;
        *line = (span){input->recoded.data, input->recoded.size};
    }
    /* Joined files repeat the byte-order mark, and DOS tools end a file with Ctrl-Z. */
    while (line->length && line->text[0] == '\xef' && starts_with(*line, "\xef\xbb\xbf"))
        *line = after(*line, 3);
    line->length -= line->length && line->text[line->length - 1] == '\x1a';
    input->lines_read++;
    return SSK_OK;
}

static size_t find_line_end(const char *text, size_t from, size_t size) {
    /* In steps, so that a file with CR alone is not searched to its end for each line. */
    for (size_t step; from < size; from += step) {
        step = min_size(size - from, 512);
        const char *feed = memchr(text + from, '\n', step);
        const char *ret = memchr(text + from, '\r', feed ? (size_t)(feed - text) - from : step);
        if (ret || feed)
            return (size_t)((ret ? ret : feed) - text);
    }
    return size;
}

ssk_status text_extend_line(text_input *input, span *line) {
    *line = (span){0};
    size_t end = input->next;
    for (;;) {
        end = find_line_end(input->decoded.data, end, input->decoded.size);
        /* Two more bytes must be in sight: to tell CR from CRLF, and that from the end. */
        if (end + 2 < input->decoded.size || input->exhausted)
            break;
        if (end - input->start > MAX_LINE_BYTES)
            return fail_at_line(input, "the line is longer than 1 GB");
        TRY(decode_more(input));
    }
    if (input->next == input->decoded.size)
        return SSK_OK;
    span ending = {(char *)input->decoded.data + end, input->decoded.size - end};
    input->end = end;
    input->next = end + (starts_with(ending, "\r\n") ? 2 : ending.length > 0);
    return present_line(input, line);
}

ssk_status text_next_line(text_input *input, span *line) {
    if (!input->keeping && input->next > input->decoded.size / 2) {
        input->decoded.size -= input->next;
        memmove(input->decoded.data, (char *)input->decoded.data + input->next,
                input->decoded.size);
        input->next = 0;
    }
    input->start = input->next;
    input->line = input->lines_read + 1;
    return text_extend_line(input, line);
}

void text_rewind(text_input *input, bool keep) {
    input->next = input->line = input->lines_read = 0;
    input->keeping = keep;
}
