/* The float that a plain number gives by way of its correctly rounded double, found without that
 * double. One that is a few places off rounds to the same float, unless it lies near a tie. */
#pragma once

#include "base/bytes.h"
#include "program/io/text/span.h"

/* The text must be followed by so many NULs. */
enum { FLOAT_PADDING = 16 };

#define EACH_BYTE (UINT64_MAX / 255)

static inline uint64_t load_digits(const char *text) {
    return load_u64(text) ^ EACH_BYTE * '0';
}

/* Eight times the number of bytes before the first that is above 9. */
static inline unsigned digit_bits(uint64_t digits) {
    uint64_t others = ((digits + EACH_BYTE * 0x76) | digits) & EACH_BYTE * 0x80;
    return others ? (unsigned)__builtin_ctzll(others) - 7 : 64;
}

/* Neighbours are joined in twos, fours and eights. `bits` is not 0. */
static inline double value_of_digits(uint64_t digits, unsigned bits) {
    digits = ((digits << (64 - bits)) * (10 << 8 | 1) >> 8) & UINT64_C(0x00ff00ff00ff00ff);
    digits = (digits * (100 << 16 | 1) >> 16) & UINT64_C(0x0000ffff0000ffff);
    return (double)(int32_t)(digits * (UINT64_C(10000) << 32 | 1) >> 32);
}

static inline const char *scan_exponent(const char *text, long *exponent) {
    bool negative = *text == '-';
    const char *first = text += negative | (*text == '+');
    long value = 0;
    for (; is_digit(*text) && text < first + 4; text++)
        value = 10 * value + (*text - '0');
    *exponent += negative ? -value : value;
    return text > first ? text : NULL;
}

/* Returns where the number ends, or NULL if parse_number must decide. */
static inline const char *scan_float(const char *text, char decimal, float *value) {
    enum { MOST_PLACES = 37, DOUBT = 64 };
    static const double ones[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    static const double sixteens[] = {1e-37, 1e-21, 1e-5, 1e11, 1e27};
    uint32_t negative = *text == '-';
    const char *first = text += negative, *fraction = NULL;
    uint64_t digits = load_digits(text);
    unsigned bits = digit_bits(digits);
    if (bits < 64 && text[bits / 8] == decimal) {
        fraction = text + bits / 8 + 1;
        digits ^= (digits ^ load_digits(++text)) & UINT64_MAX << bits;
        bits = digit_bits(digits);
    }
    if (bits == 0)
        return NULL;
    double number = value_of_digits(digits, bits);
    for (text += bits / 8; is_digit(*text); text += bits / 8) {
        bits = digit_bits(digits = load_digits(text));
        number = number * ones[bits / 8] + value_of_digits(digits, bits);
    }
    long length = text - first, exponent = fraction ? fraction - text : 0;
    if ((*text | 0x20) == 'e' && !(text = scan_exponent(text + 1, &exponent)))
        return NULL;
    if (length > MOST_PLACES || exponent < -MOST_PLACES || exponent + length > MOST_PLACES)
        return NULL;
    size_t place = (size_t)(exponent + MOST_PLACES);
    number *= ones[place % 16] * sixteens[place / 16];
    if ((uint32_t)(load_u64(&number) - ((1 << 28) - DOUBT)) % (1 << 29) <= 2 * DOUBT)
        return NULL;
    *value = (float)number;
    memcpy(value, &(uint32_t){load_u32(value) | negative << 31}, sizeof *value);
    return text;
}
