/* Widening in vectors. The file that includes this supplies its ISA's values.h. */
#pragma once

#include "variant.h"

ALWAYS_INLINE void widen_known(typed_values x, size_t count, float *to) {
    size_t i = 0;
#pragma GCC unroll 4
    for (; i + LANES <= count; i += LANES)
        store_floats(to + i, load_values(x, i));
    for (; i < count; i++)
        to[i] = read_value(x, i);
}

static void widen(typed_values x, size_t count, float *to) {
    WITH_KNOWN_TYPE(x, widen_known(x, count, to))
}

enum { NORM_PARTS = 2 * NORM_LANES / LANES, STRETCH = 64 };

/* A float's square is exact as a double, so a multiply-add rounds as the addition alone does. */
ALWAYS_INLINE void add_stretch(typed_values x, size_t count, doubles sums[NORM_PARTS]) {
    _Alignas(64) float spare[STRETCH];
    const float *values = (const float *)x.start;
    if (x.type != SSK_FLOAT32) {
        UNROLLED for (size_t i = 0; i < count; i += LANES)
            store_floats(spare + i, load_values(x, i));
        /* Floats become doubles faster from memory than from the halves of a register. */
        __asm__("" : "+m"(spare));
        values = spare;
    }
    UNROLLED for (size_t i = 0; i < count; i += NORM_LANES) {
        UNROLLED for (size_t part = 0; part < NORM_PARTS; part++) sums[part] =
            add_square(values + i + part * LANES / 2, sums[part]);
    }
}

ALWAYS_INLINE void add_known_squares(typed_values x, size_t count, double lanes[NORM_LANES]) {
    doubles sums[NORM_PARTS];
    UNROLLED for (size_t i = 0; i < NORM_PARTS; i++)
        memcpy(sums + i, lanes + i * LANES / 2, sizeof *sums);
    size_t i = 0;
    for (; i + STRETCH <= count; i += STRETCH) {
        prefetch_values(x, i, STRETCH);
        add_stretch(values_from(x, i), STRETCH, sums);
    }
    for (; i + NORM_LANES <= count; i += NORM_LANES)
        add_stretch(values_from(x, i), NORM_LANES, sums);
    UNROLLED for (size_t part = 0; part < NORM_PARTS; part++)
        memcpy(lanes + part * LANES / 2, sums + part, sizeof *sums);
    for (; i < count; i++)
        lanes[i % NORM_LANES] += (double)read_value(x, i) * read_value(x, i);
}

static void add_squares(typed_values x, size_t count, double lanes[NORM_LANES]) {
    WITH_KNOWN_TYPE(x, add_known_squares(x, count, lanes))
}
