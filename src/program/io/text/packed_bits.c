/* Packed bits from text: hex, strings of 0 and 1, or integers of any width and sign. */
#include <inttypes.h>

#include "program/io/text/items.h"

enum { MAX_INTEGER_BITS = 4096, LIMBS = MAX_INTEGER_BITS / 32 + 1 };
/* Fewer small hashes could be chance, and a lone one is then taken for 64 bits. */
enum { ROWS_THAT_SHOW_WIDTH = 16 };
/* Digits that all lack this many bits are hashes of another width. */
enum { UNLIKELY_LEADING_ZEROS = 16 };

typedef struct {
    uint32_t limbs[LIMBS]; /* the lowest first; of a negative number, its complement */
    size_t used;
    bool negative;
} long_integer;

static bool multiply_and_add(long_integer *number, unsigned base, uint64_t carry) {
    for (size_t i = 0; i < number->used; i++, carry >>= 32)
        number->limbs[i] = (uint32_t)(carry += (uint64_t)number->limbs[i] * base);
    if (carry)
        number->limbs[number->used++] = (uint32_t)carry;
    return number->used < LIMBS;
}

static bool parse_long_integer(span text, long_integer *number) {
    uint64_t value;
    if (parse_integer(text, &value, &number->negative)) {
        value = number->negative ? ~value : value;
        memcpy(number->limbs, &value, sizeof value);
        number->used = 2;
        /* A float has lost the last bits of a longer one. */
        return value >> 53 == 0 || !contains(text, '.');
    }
    number->used = 0;
    text = after(text, number->negative);
    unsigned base = starts_with(text, "0x") ? 16 : starts_with(text, "0b") ? 2 : 10;
    text = after(text, base == 10 ? 0 : 2);
    if (!is_in_base(text, base))
        return false;
    for (size_t i = 0; i < text.length; i++)
        if (!multiply_and_add(number, base, digit_value(text.text[i])))
            return false;
    number->negative = number->negative && number->used;
    for (size_t i = 0; number->negative && number->limbs[i]-- == 0;)
        i++;
    return true;
}

static size_t width_of(const long_integer *number) {
    size_t used = number->used;
    while (used && !number->limbs[used - 1])
        used--;
    return (used ? 32 * used - (size_t)__builtin_clz(number->limbs[used - 1]) : 0) +
           number->negative;
}

/* Hex can start with 0b by chance. What is no bits at all is refused when its turn comes. */
void survey_bits(bit_survey *survey, span text) {
    long_integer number;
    bool is_integer = parse_long_integer(text, &number);
    if (!is_integer && !is_in_base(text, 16))
        return;
    survey->lengths_differ |= survey->length && survey->length != text.length;
    survey->length = survey->length ? survey->length : text.length;
    survey->longest = max_size(survey->longest, text.length);
    survey->has_leading_zero |= text.length > 1 && text.text[0] == '0' && is_digit(text.text[1]);
    survey->has_non_binary |= !is_in_base(text, 2);
    survey->has_non_integer |= !is_integer;
    survey->widest = max_size(survey->widest, is_integer ? width_of(&number) : 0);
}

/* Most languages print a number without its leading zeros. Only a known width can restore them. */
static bool nearly_fills(const bit_survey *survey, unsigned digit_bits, uint64_t needed) {
    return survey->first_row_items == 1 && needed % 8 == 0 &&
           needed - digit_bits * survey->longest < UNLIKELY_LEADING_ZEROS;
}

static unsigned bits_in_digit(const bit_survey *survey, uint64_t needed) {
    size_t digits = survey->length * survey->first_row_items;
    bool could_be_binary = !survey->has_non_binary && !survey->lengths_differ;
    if (could_be_binary && (needed ? round_up(needed, 8) == round_up(digits, 8)
                                   : digits >= 4 || survey->has_leading_zero))
        return 1;
    if (!survey->has_non_binary && survey->widest > needed && nearly_fills(survey, 1, needed))
        return 1;
    return survey->has_non_integer || (survey->has_leading_zero && !survey->lengths_differ) ? 4 : 0;
}

static size_t bits_in_integer(const bit_survey *survey, uint64_t needed) {
    size_t items = survey->first_row_items;
    if (needed && items > 1 && items == divide_up(needed, 8))
        return 8;
    if (needed && needed % items == 0 && needed / items <= MAX_INTEGER_BITS)
        return needed / items;
    size_t bits = items == 1 && survey->rows < ROWS_THAT_SHOW_WIDTH ? 64 : 8;
    while (bits < survey->widest && bits < MAX_INTEGER_BITS)
        bits *= 2;
    return bits;
}

ssk_status settle_bits(reader *reader, const bit_survey *survey) {
    uint64_t needed = reader->options.dim;
    size_t items = survey->first_row_items;
    if (!items || !survey->length)
        return BAD_INPUT(reader, "%s holds no packed bits: integers, hex, or strings of 0 and 1",
                         reader->cell_name);
    unsigned digit_bits = bits_in_digit(survey, needed);
    bool may_lack_zeros = digit_bits && nearly_fills(survey, digit_bits, needed);
    if (!digit_bits && !survey->has_non_binary && items == 1 && survey->widest > 64)
        return BAD_INPUT(reader,
                         "the strings of 0 and 1 differ in length; if leading zeros were left out, "
                         "give the bits with --dim");
    reader->notation = (bit_notation){digit_bits, bits_in_integer(survey, needed), may_lack_zeros};
    size_t bits = may_lack_zeros ? needed
                  : digit_bits   ? digit_bits * survey->length
                                 : reader->notation.integer_bits;
    reader->dim = needed && round_up(needed, 8) == bits * items ? needed : bits * items;
    if (digit_bits)
        describe(reader, !survey->has_non_integer && digit_bits == 4, "bits", "%" PRIu64 ", as %s",
                 reader->dim, digit_bits == 1 ? "digits 0 and 1" : "hex");
    else if (!survey->lengths_differ && 4 * survey->length * items == needed && items == 1)
        describe(reader, true, "bits", "read as decimal, though they could be hex (0x marks that)");
    else
        describe(reader, !needed, "bits",
                 "%" PRIu64 ", as %zu integer%s of %zu (--dim gives another total)", reader->dim,
                 items, items == 1 ? "" : "s", bits);
    return SSK_OK;
}

ssk_status add_bits(row_builder *row, uint64_t value, size_t width) {
    buffer *bytes = &row->batch->values;
    size_t added = divide_up(row->bits + width, 8) - divide_up(row->bits, 8);
    uint8_t *fresh = ssk_extend(bytes, added, 1), *code = (uint8_t *)bytes->data + row->start;
    if (!fresh)
        return out_of_memory(row->reader->context);
    memset(fresh, 0, added);
    for (size_t step; width; row->bits += step) {
        step = min_size(width, 8 - row->bits % 8);
        uint8_t next = (uint8_t)(value << (64 - width) >> (64 - step));
        code[row->bits / 8] = (uint8_t)((uint64_t)code[row->bits / 8] << step | next);
        width -= step;
    }
    return SSK_OK;
}

static ssk_status add_digits(row_builder *row, span text, unsigned digit_bits) {
    if (!is_in_base(text, 1u << digit_bits))
        return BAD_INPUT(row->reader, "'%.*s' is not %s, as in the first rows", SHOWN(text),
                         digit_bits == 1 ? "a string of 0 and 1" : "hex");
    for (size_t at = 0; at < text.length;) {
        uint64_t value = 0, width = 0;
        for (; at < text.length && width < 64; at++, width += digit_bits)
            value = value << digit_bits | digit_value(text.text[at]);
        TRY(add_bits(row, value, width));
    }
    return SSK_OK;
}

/* Short digits that do begin with a zero have lost something else. */
static ssk_status restore_zeros(row_builder *row, span text, unsigned digit_bits) {
    reader *reader = row->reader;
    size_t bits = digit_bits * text.length;
    if (!bits || bits >= reader->dim || row->items > 1 || (text.length > 1 && *text.text == '0'))
        return SSK_OK;
    reader->tallies[PADDED_CODES]++;
    while (row->bits + bits < reader->dim)
        TRY(add_bits(row, 0, digit_bits));
    return SSK_OK;
}

ssk_status add_bit_text(row_builder *row, span text) {
    bit_notation notation = row->reader->notation;
    row->items++;
    if (notation.may_lack_zeros)
        TRY(restore_zeros(row, text, notation.digit_bits));
    if (notation.digit_bits)
        return add_digits(row, text, notation.digit_bits);
    long_integer number;
    if (!parse_long_integer(text, &number))
        return BAD_INPUT(row->reader, "'%.*s' is not an exact integer, as packed bits are",
                         SHOWN(text));
    if (width_of(&number) > notation.integer_bits)
        return BAD_INPUT(row->reader,
                         "'%.*s' does not fit %zu bits; --dim gives the bits of a whole row",
                         SHOWN(text), notation.integer_bits);
    for (size_t limb = divide_up(notation.integer_bits, 32); limb-- > 0;) {
        uint32_t value = limb < number.used ? number.limbs[limb] : 0;
        TRY(add_bits(row, number.negative ? ~value : value,
                     min_size(notation.integer_bits - 32 * limb, 32)));
    }
    return SSK_OK;
}

ssk_status end_bits(row_builder *row) {
    reader *reader = row->reader;
    if (row->bits != reader->dim && row->bits != round_up(reader->dim, 8))
        return BAD_INPUT(reader, "%s has %zu bits, but the first row has %" PRIu64 "%s",
                         reader->cell_name, row->bits, reader->dim,
                         reader->notation.digit_bits && row->items == 1 && !reader->options.dim
                             ? "; if leading zeros were left out, give the bits with --dim"
                             : "");
    uint8_t last = ((uint8_t *)row->batch->values.data)[row->batch->values.size - 1];
    if (reader->dim % 8 && last >> reader->dim % 8)
        return BAD_INPUT(reader,
                         "row %" PRIu64 " has a 1 beyond its %" PRIu64
                         " bits, which count from the lowest of the last byte; leave --dim out",
                         next_row_number(reader), reader->dim);
    return SSK_OK;
}
