/* Arithmetic on sizes, and sharing a range among threads. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

static inline size_t min_size(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t max_size(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline size_t divide_up(size_t value, size_t unit) {
    return value / unit + (value % unit != 0);
}

static inline size_t round_up(size_t value, size_t unit) {
    return divide_up(value, unit) * unit;
}

/* Division by a shift or by multiplying, which is several times faster. */
typedef struct {
    uint64_t divisor, inverse; /* no inverse for a power of two */
    int shift;
} divider;

static inline divider divider_for(uint64_t divisor) {
    return (divider){divisor, divisor & (divisor - 1) ? UINT64_MAX / divisor : 0,
                     __builtin_ctzll(divisor)};
}

static inline uint64_t divide(uint64_t value, divider by) {
    if (!by.inverse)
        return value >> by.shift;
    __extension__ uint64_t quotient = (uint64_t)((unsigned __int128)value * by.inverse >> 64);
    return quotient + (value - quotient * by.divisor >= by.divisor);
}

typedef struct {
    size_t first, count;
} range;

/* Share `index` of `count` items that are split evenly into `shares`, at multiples of `unit`. */
static inline range share_of(size_t count, size_t unit, size_t shares, size_t index) {
    size_t units = divide_up(count, unit), each = units / shares, longer = units % shares;
    size_t first = min_size(unit * (each * index + min_size(index, longer)), count);
    return (range){first, min_size(unit * (each + (index < longer)), count - first)};
}

/* The value must not be 0. */
static inline size_t bit_length(uint64_t value) {
    return 64 - (size_t)__builtin_clzll(value);
}
