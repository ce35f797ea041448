/* Input of any type, where it lies. A kernel whose time goes into reading widens it in registers.
 * The others widen a block at a time into the L1 cache. */
#pragma once

#include "base/bytes.h"
#include "base/types.h"

typedef struct {
    const char *start;
    ssk_type type;
} typed_values;

ALWAYS_INLINE typed_values values_from(typed_values x, size_t first) {
    return (typed_values){x.start + first * value_types[x.type].bytes, x.type};
}

ALWAYS_INLINE typed_values values_before(typed_values x, size_t count) {
    return (typed_values){x.start - count * value_types[x.type].bytes, x.type};
}

static inline typed_values as_values(const float *floats) {
    return (typed_values){(const char *)floats, SSK_FLOAT32};
}

/* Compiles a statement once for each type, with that of `x` as a constant. */
#define WITH_KNOWN_TYPE(x, ...) \
    switch ((x).type) { VALUE_TYPES(TYPE_CASE, x, __VA_ARGS__) }
#define TYPE_CASE(known, name, bytes, x, ...) \
    case known:                               \
        (x).type = known;                     \
        __VA_ARGS__;                          \
        break;

/* The exponent's bias grows from 15 to 127. A subnormal is made by a multiplication of normal
 * numbers, which no CPU slows down or flushes to zero. */
static inline float float_of_half(uint32_t half) {
    enum { LEAST_NORMAL = 0x400, INFINITE = 0x7c00, REBIAS = 112 << 23, QUIET = 1 << 22 };
    int32_t size = (int32_t)(half & 0x7fff);
    float small = (float)size * 0x1p-24f;
    uint32_t bits = (uint32_t)((size << 13) + (size >= INFINITE ? 2 * REBIAS : REBIAS));
    uint32_t is_small = -(uint32_t)(size < LEAST_NORMAL);
    bits = (bits & ~is_small) | (load_u32(&small) & is_small) | (size > INFINITE ? QUIET : 0u);
    return load_float(&(uint32_t){bits | half >> 15 << 31});
}

/* Gives what a C cast would, and a quiet NaN for any of float16. */
ALWAYS_INLINE float read_value(typed_values x, size_t i) {
    switch (x.type) {
    case SSK_FLOAT32:
        return ((const float *)x.start)[i];
    case SSK_FLOAT64:
        return (float)((const double *)x.start)[i];
    case SSK_FLOAT16:
        return float_of_half(load_u16(x.start + 2 * i));
    case SSK_BFLOAT16:
        return load_float(&(uint32_t){(uint32_t)load_u16(x.start + 2 * i) << 16});
    case SSK_INT8:
        return (signed char)x.start[i];
    case SSK_UINT8:
        return (unsigned char)x.start[i];
    }
    __builtin_unreachable();
}

typedef void widener(typed_values from, size_t count, float *to);

typedef struct {
    const char *values;
    ptrdiff_t stride; /* in bytes */
    ssk_type type;
    widener *widen; /* NULL if they are floats in ascending rows, which kernels take as they lie */
} dense_rows;

/* The same rows from that row and column on. */
static inline dense_rows skip_to(dense_rows rows, size_t row, size_t column) {
    rows.values +=
        (ptrdiff_t)row * rows.stride + (ptrdiff_t)(column * value_types[rows.type].bytes);
    return rows;
}

static inline typed_values values_of_row(dense_rows rows, size_t row, size_t column) {
    return (typed_values){skip_to(rows, row, column).values, rows.type};
}

/* Some values of a row. They lie in `spare` only if they had to be widened. */
static inline const float *read_floats(dense_rows rows, size_t row, size_t column, size_t count,
                                       float *spare) {
    typed_values x = values_of_row(rows, row, column);
    if (!rows.widen)
        return (const float *)x.start;
    rows.widen(x, count, spare);
    return spare;
}
