#include "program/io/text/decoder.h"

#include <errno.h>
#include <strings.h>

#include "base/utf8.h"

enum { INVALID = -1, CUT_OFF = -2 };

static const decoder *built_in_decoder(const char *encoding) {
    static const struct {
        const char *name;
        decoder decoder;
    } built_in[] = {
        {"UTF-16LE", {.unit_bytes = 2}},
        {"UTF-16BE", {.unit_bytes = 2, .big_endian = true}},
        {"UTF-32LE", {.unit_bytes = 4}},
        {"UTF-32BE", {.unit_bytes = 4, .big_endian = true}},
        {"WINDOWS-1252", {.unit_bytes = 1, .windows = true}},
        {"CP1252", {.unit_bytes = 1, .windows = true}},
        {"ISO-8859-1", {.unit_bytes = 1}},
        {"LATIN1", {.unit_bytes = 1}},
    };
    for (size_t i = 0; i < COUNT_OF(built_in); i++)
        if (strcasecmp(encoding, built_in[i].name) == 0)
            return &built_in[i].decoder;
    return NULL;
}

bool open_decoder(const char *encoding, decoder *opened) {
    const decoder *built_in = built_in_decoder(encoding);
    *opened = built_in ? *built_in : (decoder){0};
    if (built_in)
        return true;
#ifndef WITHOUT_ICONV
    iconv_t converter = iconv_open("UTF-8", encoding);
    opened->converter = (intptr_t)converter == -1 ? NULL : converter;
#endif
    return opened->converter;
}

void close_decoder(decoder *closing) {
#ifndef WITHOUT_ICONV
    if (closing->converter)
        iconv_close(closing->converter);
#endif
    *closing = (decoder){0};
}

const char *known_encodings(void) {
#ifdef WITHOUT_ICONV
    return "this static build knows UTF-8, UTF-16LE, UTF-16BE, UTF-32LE, UTF-32BE, Windows-1252 "
           "and Latin1";
#else
    return "`iconv -l` lists them";
#endif
}

static uint32_t unit_at(const decoder *decoder, const uint8_t *bytes) {
    uint32_t unit = 0;
    for (size_t i = 0; i < decoder->unit_bytes; i++)
        unit = unit << 8 | bytes[decoder->big_endian ? i : decoder->unit_bytes - 1 - i];
    return unit;
}

static int32_t next_character(const decoder *decoder, const uint8_t *bytes, size_t left,
                              size_t *length) {
    /* Where Windows-1252 differs from Latin-1. */
    static const uint16_t from_0x80[32] = {
        0x20ac, 0,      0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0,      0x017d, 0,      0,      0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0,      0x017e, 0x0178};
    if (left < (*length = decoder->unit_bytes))
        return CUT_OFF;
    uint32_t unit = unit_at(decoder, bytes);
    if (decoder->windows && unit >> 5 == 4)
        return from_0x80[unit % 32] ? from_0x80[unit % 32] : INVALID;
    if (decoder->unit_bytes != 2 || unit >> 10 != 0xd800 >> 10)
        return unit > 0x10ffff || is_surrogate(unit) ? INVALID : (int32_t)unit;
    if (left < (*length = 4))
        return CUT_OFF;
    uint32_t low = unit_at(decoder, bytes + 2);
    return low >> 10 == 0xdc00 >> 10 ? (int32_t)(0x10000 + (unit % 1024 << 10) + low % 1024)
                                     : INVALID;
}

static int convert(const decoder *decoder, char **from, size_t *left, char **to, size_t room) {
#ifndef WITHOUT_ICONV
    if (decoder->converter)
        return iconv(decoder->converter, from, left, to, &room) == (size_t)-1 ? errno : 0;
#endif
    (void)room;
    for (size_t length; from && *left; *from += length, *left -= length) {
        int32_t character = next_character(decoder, (const uint8_t *)*from, *left, &length);
        if (character < 0)
            return character == CUT_OFF ? EINVAL : EILSEQ;
        *to = put_utf8((uint32_t)character, *to);
    }
    return 0;
}

int decode(const decoder *decoder, char **from, size_t *left, buffer *to) {
    size_t room = 4 * *left + 64;
    char *end = ssk_extend(to, room, 1);
    if (!end)
        return ENOMEM;
    int error = convert(decoder, from, left, &end, room);
    to->size = (size_t)(end - (char *)to->data);
    return error;
}

static bool encode_with_iconv(const char *encoding, const char *text, buffer *to) {
    bool is_encoded = false;
#ifndef WITHOUT_ICONV
    iconv_t converter = iconv_open(encoding, "UTF-8");
    if ((intptr_t)converter == -1)
        return false;
    char bytes[64], *end = bytes;
    /* Only the first turn begins with a mark. */
    for (int turn = 0; turn < 2; turn++) {
        size_t left = strlen(text), room = sizeof bytes;
        end = bytes;
        is_encoded = iconv(converter, &(char *){(char *)text}, &left, &end, &room) != (size_t)-1;
    }
    iconv_close(converter);
    is_encoded = is_encoded && ssk_append(to, bytes, (size_t)(end - bytes));
#endif
    (void)encoding, (void)text, (void)to;
    return is_encoded;
}

bool encode_ascii(const char *encoding, const char *text, buffer *to) {
    const decoder *layout = built_in_decoder(strcasecmp(encoding, "UTF-8") ? encoding : "LATIN1");
    if (!layout)
        return encode_with_iconv(encoding, text, to);
    for (; *text; text++) {
        char unit[4] = {0};
        unit[layout->big_endian ? layout->unit_bytes - 1 : 0] = *text;
        if (!ssk_append(to, unit, layout->unit_bytes))
            return false;
    }
    return true;
}
