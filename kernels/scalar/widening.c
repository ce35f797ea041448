#include "variant.h"

ALWAYS_INLINE void widen_known(typed_values x, size_t count, float *restrict to) {
    for (size_t i = 0; i < count; i++)
        to[i] = read_value(x, i);
}

static void widen(typed_values x, size_t count,
                  float *to){WITH_KNOWN_TYPE(x, widen_known(x, count, to))}

ALWAYS_INLINE void add_known_squares(typed_values x, size_t count, double lanes[NORM_LANES]) {
    double sums[NORM_LANES];
    memcpy(sums, lanes, sizeof sums);
    for (; count >= NORM_LANES; count -= NORM_LANES, x = values_from(x, NORM_LANES))
        INDEPENDENT for (size_t i = 0; i < NORM_LANES; i++) sums[i] +=
            (double)read_value(x, i) * read_value(x, i);
    memcpy(lanes, sums, sizeof sums);
    for (size_t i = 0; i < count; i++)
        lanes[i] += (double)read_value(x, i) * read_value(x, i);
}

static void add_squares(typed_values x, size_t count, double lanes[NORM_LANES]) {
    WITH_KNOWN_TYPE(x, add_known_squares(x, count, lanes))
}

void INSTALL(widening)(widening_kernels *kernels) {
    kernels->widen = widen;
    kernels->add_squares = add_squares;
}
