#include "variant.h"

static inline float read_float32(const char *from) {
    return load_float(from);
}

static inline float read_float64(const char *from) {
    double value;
    memcpy(&value, from, sizeof value);
    return (float)value;
}

/* The exponent's bias grows from 15 to 127. A subnormal is made by a multiplication of normal
 * numbers, which no CPU slows down or flushes to zero. */
static inline float read_float16(const char *from) {
    enum { LEAST_NORMAL = 0x400, INFINITE = 0x7c00, REBIAS = 112 << 23, QUIET = 1 << 22 };
    int32_t size = (int32_t)(load_u16(from) & 0x7fff);
    float small = (float)size * 0x1p-24f;
    uint32_t bits = (uint32_t)((size << 13) + (size >= INFINITE ? 2 * REBIAS : REBIAS));
    uint32_t is_small = -(uint32_t)(size < LEAST_NORMAL);
    bits = (bits & ~is_small) | (load_u32(&small) & is_small) | (size > INFINITE ? QUIET : 0u);
    return load_float(&(uint32_t){bits | (uint32_t)load_u16(from) >> 15 << 31});
}

static inline float read_bfloat16(const char *from) {
    return load_float(&(uint32_t){(uint32_t)load_u16(from) << 16});
}

static inline float read_int8(const char *from) {
    return (signed char)*from;
}

static inline float read_uint8(const char *from) {
    return (unsigned char)*from;
}

ALWAYS_INLINE void widen(float (*read)(const char *), ssk_type type, const char *restrict from,
                         size_t count, float *restrict to) {
    enum { STRETCH = 256 };
    size_t bytes = value_types[type].bytes;
    for (size_t first = 0; first < count; first += STRETCH) {
        size_t end = min_size(first + STRETCH, count);
        for (size_t line = first * bytes; line < end * bytes; line += 64)
            prefetch_ahead(from + line);
        for (size_t i = first; i < end; i++)
            to[i] = read(from + i * bytes);
    }
}

static void from_float32(const void *from, size_t count, float *to) {
    widen(read_float32, SSK_FLOAT32, from, count, to);
}

#include "generic/widening.h"

void INSTALL(widening)(widening_kernels *kernels) {
    kernels->from[SSK_FLOAT32] = from_float32;
    install_wideners(kernels);
}
