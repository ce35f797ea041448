#include "generic/vectors.h"

enum { PRODUCT_LANES = 16 };

static inline double squared_difference(double a, double b) {
    return (a - b) * (a - b);
}

static inline double magnitude(double a, double same) {
    (void)same;
    return __builtin_fabs(a);
}

static double dot(const float *a, const float *b, size_t count) {
    return a == b ? sum_terms(product, a, a, count) : sum_terms(product, a, b, count);
}

static void add_products(const float *a, const float *b, size_t count, double lanes[NORM_LANES]) {
    add_terms(product, a, b, count, lanes);
}

static double squared_distance(const float *a, const float *b, size_t count) {
    return sum_terms(squared_difference, a, b, count);
}

static double absolute_sum(const float *values, size_t count) {
    return sum_terms(magnitude, values, values, count);
}

/* Adding zero turns -0 into 0. One more in an exponent of all ones carries into the sign. */
static bool scale(const float *totals, size_t count, float factor, float *restrict values) {
    uint32_t carries = 0;
    for (size_t i = 0; i < count; i++) {
        float value = values[i] = totals[i] * factor + 0.0f;
        carries |= (load_u32(&value) & 0x7f800000) + 0x00800000;
    }
    return carries >> 31 == 0;
}

static void move_sums(float *restrict sums, size_t count, float *restrict totals) {
    for (size_t i = 0; i < count; i++)
        totals[i] += sums[i];
    memset(sums, 0, count * sizeof *sums);
}

/* The upper half of a double orders it, and integers have a vector minimum. */
static void bound_values(const double *values, size_t count, double ends[2]) {
    uint32_t least = INT32_MAX, most = 0;
    for (size_t line = 0; line < count; line += 8)
        prefetch_ahead(values + line);
    for (size_t i = 0; i < count; i++) {
        uint32_t upper = (uint32_t)(load_u64(values + i) >> 32) & INT32_MAX;
        least = upper < least ? upper : least;
        most = upper > most ? upper : most;
    }
    memcpy(ends, (uint64_t[]){(uint64_t)least << 32, (uint64_t)(most + 1) << 32}, 2 * sizeof *ends);
}

static inline float sum_products(const float lanes[PRODUCT_LANES]) {
    float fours[4];
    for (size_t i = 0; i < 4; i++)
        fours[i] = (lanes[i] + lanes[i + 8]) + (lanes[i + 4] + lanes[i + 12]);
    return (fours[0] + fours[2]) + (fours[1] + fours[3]);
}

static void rough_products(const float *query, const float *rows, size_t count, size_t size,
                           float *restrict products, float *restrict squares) {
    for (size_t row = 0; row < count; row++, rows += size) {
        float across[PRODUCT_LANES] = {0}, own[PRODUCT_LANES] = {0};
        size_t i = 0;
        for (; i + PRODUCT_LANES <= size; i += PRODUCT_LANES) {
            prefetch_ahead(rows + i);
#pragma GCC unroll 1
            for (size_t lane = 0; lane < PRODUCT_LANES; lane++) {
                across[lane] += query[i + lane] * rows[i + lane];
                own[lane] += rows[i + lane] * rows[i + lane];
            }
        }
        float product = sum_products(across), square = sum_products(own);
        for (; i < size; i++) {
            product += query[i] * rows[i];
            square += rows[i] * rows[i];
        }
        products[row] = product;
        squares[row] = square;
    }
}

static bool any_reaches(const float *products, const float *bounds, size_t count, float factor,
                        float offset) {
    uint32_t below = 0;
    for (size_t i = 0; i < count; i++)
        below += products[i] * factor + offset < bounds[i];
    return below < count;
}

void INSTALL(vectors)(vectors_kernels *kernels) {
    kernels->dot = dot;
    kernels->add_products = add_products;
    kernels->squared_distance = squared_distance;
    kernels->absolute_sum = absolute_sum;
    kernels->scale = scale;
    kernels->move_sums = move_sums;
    kernels->bound_values = bound_values;
    kernels->rough_products = rough_products;
    kernels->any_reaches = any_reaches;
}
