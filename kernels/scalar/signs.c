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

void INSTALL(signs)(signs_kernels *kernels) {
    kernels->pack = pack;
}
