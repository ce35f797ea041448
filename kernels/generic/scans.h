/* Steps that the scans of several families share. */
#pragma once

#include "variant.h"

/* Finishes a vector scan one code at a time, from code `first` on. */
ALWAYS_INLINE uint32_t scan_singly(uint64_t (*distance)(const uint8_t *, const uint8_t *, size_t),
                                   const uint8_t *query, const uint8_t *codes, size_t first,
                                   size_t count, size_t bytes, uint32_t *distances,
                                   uint32_t least) {
    for (size_t i = first; i < count; i++) {
        distances[i] = (uint32_t)distance(query, codes + i * bytes, bytes);
        least = distances[i] < least ? distances[i] : least;
    }
    return least;
}

/* Left alone, the compiler keeps the address of every code of a group, and runs out of registers.
 */
static inline const uint8_t *next_code(const uint8_t *code, size_t bytes) {
    code += bytes;
    __asm__("" : "+r"(code));
    return code;
}
