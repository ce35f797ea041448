#include "variant.h"

enum { INFINITY_BITS = 0x7f800000, MAGNITUDE_BITS = 0x7fffffff };

ALWAYS_INLINE uint8_t pack_byte(const float *values, size_t count, uint32_t *largest) {
    unsigned byte = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t magnitude = load_u32(values + i) & MAGNITUDE_BITS;
        *largest = magnitude > *largest ? magnitude : *largest;
        byte |= (unsigned)(values[i] >= 0) << i;
    }
    return (uint8_t)byte;
}

static bool pack(const float *values, size_t count, uint8_t *restrict bits) {
    uint32_t largest = 0;
    for (size_t byte = 0; byte < count / 8; byte++)
        bits[byte] = pack_byte(values + 8 * byte, 8, &largest);
    if (count % 8)
        bits[count / 8] = pack_byte(values + count / 8 * 8, count % 8, &largest);
    return largest < INFINITY_BITS;
}

/* The multiplication gathers the high bits of 8 bytes. */
static inline uint64_t marks_of(const uint8_t *flags) {
    const uint64_t low_bits = 0x7f7f7f7f7f7f7f7f;
    uint64_t marks = 0;
    UNROLLED for (size_t i = 0; i < 8; i++) {
        uint64_t word = load_u64(flags + 8 * i),
                 high_bits = (((word & low_bits) + low_bits) | word) & ~low_bits;
        marks |= high_bits * 0x0002040810204081 >> 56 << 8 * i;
    }
    return marks;
}

#include "generic/flags.h"

void INSTALL(signs)(signs_kernels *kernels) {
    kernels->pack = pack;
    kernels->pack_flags = pack_flags;
}
