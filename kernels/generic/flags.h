/* The file that includes this supplies `marks_of`, which has a bit for each of 64 flags. */
#pragma once

#include "variant.h"

static void pack_flags(const uint8_t *flags, size_t count, uint64_t *restrict marks) {
    for (size_t word = 0; word < count / 64; word++)
        marks[word] = marks_of(flags + 64 * word);
    if (count % 64) {
        uint8_t last[64] = {0};
        marks[count / 64] = marks_of(memcpy(last, flags + count / 64 * 64, count % 64));
    }
}
