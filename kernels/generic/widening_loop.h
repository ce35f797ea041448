/* The loop of widening.h in vectors. The file that includes this supplies LANES, the type `floats`
 * and `store_floats`. */
#pragma once

#include "variant.h"

/* `read` gives a vector of floats. The last few values go through a copy, so that it reads no
 * further than they reach. */
ALWAYS_INLINE void widen(floats (*read)(const char *), ssk_type type, const char *from,
                         size_t count, float *to) {
    enum { STEP = 64 };
    size_t bytes = value_types[type].bytes;
    for (; count >= STEP; count -= STEP, from += STEP * bytes, to += STEP) {
        UNROLLED for (size_t line = 0; line < bytes; line++) prefetch_ahead(from + 64 * line);
        UNROLLED for (size_t i = 0; i < STEP; i += LANES)
            store_floats(to + i, read(from + i * bytes));
    }
    for (; count >= LANES; count -= LANES, from += LANES * bytes, to += LANES)
        store_floats(to, read(from));
    if (count == 0)
        return;
    double padded[LANES] = {0};
    float last[LANES];
    store_floats(last, read(memcpy(padded, from, count * bytes)));
    memcpy(to, last, count * sizeof *to);
}
