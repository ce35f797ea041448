#include "generic/rabitq_levels.h"

enum { FIT_RUN = 256 }; /* the sums of this many values fit 32 bits */

/* The bits of a magnitude order it, and integers have a vector maximum. */
static float to_fixed(const float *values, size_t count, int16_t *restrict fixed) {
    int32_t largest = 0;
    for (size_t i = 0; i < count; i++) {
        int32_t bits = (int32_t)(load_u32(values + i) & INT32_MAX);
        largest = bits > largest ? bits : largest;
    }
    float most = load_float(&largest);
    float scale = most > 0x1p-112f ? (float)LARGEST_FIXED / most : 0x1p126f;
    for (size_t i = 0; i < count; i++)
        fixed[i] = (int16_t)(int32_t)(values[i] * scale + __builtin_copysignf(0.5f, values[i]));
    return scale;
}

static level_fit fit(const int16_t *fixed, size_t count, uint16_t multiplier, size_t planes) {
    uint16_t half_step = (uint16_t)(LEVEL_RANGE / 2 >> planes), steps = (uint16_t)-half_step;
    level_fit sums = {0};
    for (size_t first = 0; first < count; first += FIT_RUN) {
        int32_t product = 0, square = 0;
        for (size_t i = first; i < min_size(first + FIT_RUN, count); i++) {
            uint16_t magnitude = fixed_magnitude(fixed[i]);
            int16_t middle = (int16_t)((place_in_range(magnitude, multiplier) & steps) | half_step);
            product += middle * (int16_t)magnitude;
            square += middle * middle;
        }
        sums.product += (uint32_t)product;
        sums.square += (uint32_t)square;
    }
    return sums;
}

static void write_planes(const int16_t *fixed, size_t bytes, uint16_t multiplier, size_t planes,
                         uint8_t *restrict magnitudes) {
    for (size_t first = 0; first < bytes; first += LEVEL_RUN_BYTES) {
        uint8_t places[8 * LEVEL_RUN_BYTES];
        size_t run = min_size(LEVEL_RUN_BYTES, bytes - first);
        for (size_t i = 0; i < 8 * run; i++)
            places[i] = (uint8_t)place_in_range(fixed_magnitude(fixed[8 * first + i]), multiplier);
        for (size_t byte = 0; byte < run; byte++)
            write_byte_of_planes(places + 8 * byte, planes, bytes, magnitudes + first + byte);
    }
}

static int32_t product(const int16_t *query, const level_code *code, size_t bytes) {
    int8_t levels[8 * LEVEL_RUN_BYTES];
    for (size_t byte = 0; byte < bytes; byte++)
        unpack_eight(code, byte, levels + 8 * byte);
    int32_t sum = 0;
    for (size_t i = 0; i < 8 * bytes; i++)
        sum += levels[i] * query[i];
    return sum;
}

void INSTALL(rabitq_levels)(rabitq_levels_kernels *kernels) {
    *kernels = (rabitq_levels_kernels){to_fixed, fit, write_planes, product};
}
