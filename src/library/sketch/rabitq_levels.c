#include "sketch/rabitq_levels.h"

#include <float.h>
#include <math.h>

size_t ssk_refinement_bytes(const ssk_options *options) {
    return has_levels(options) ? sizeof(float) + (options->bits - 1) * divide_up(options->size, 8)
                               : 0;
}

size_t ssk_fixed_query_bytes(const ssk_options *options) {
    return has_levels(options) ? sizeof(fixed_query) + round_up(options->size, 8) * sizeof(int16_t)
                               : 0;
}

/* ---- Choosing a row's step. The trials are part of the format. ---- */

typedef struct {
    uint16_t multiplier;
    level_fit fit;
    double nearness; /* rises as the angle between the levels and the row falls */
} trial;

/* Rotated values are nearly normal. Few steps are then best spread by the mean magnitude, and many
 * so that they just reach the largest. These three trials come within about 2% of the best step's
 * squared error, on normal rows of 128 to 1024 values. */
static trial choose_step(const kernel_table *kernels, const ssk_options *options,
                         const int16_t *fixed, double mean_magnitude) {
    static const struct {
        double of_mean, of_largest, spread;
    } ranges[MOST_VALUE_BITS + 1] = {
        [2] = {2.5, 0, 0.07},     [3] = {2.24, 0.19, 0.07}, [4] = {1.91, 0.38, 0.07},
        [5] = {0.73, 0.78, 0.04}, [6] = {0, 1, 0.02},       [7] = {0, 1, 0.01},
        [8] = {0, 1, 0.006},
    };
    size_t bits = options->bits;
    double middle =
        ranges[bits].of_mean * mean_magnitude + ranges[bits].of_largest * (double)LARGEST_FIXED;
    trial best = {.nearness = -1};
    for (int side = -1; side <= 1; side++) {
        double range = middle * (1 + side * ranges[bits].spread);
        uint16_t multiplier =
            (uint16_t)(range > LEVEL_RANGE + 1 ? 0x1p16 * (double)LEVEL_RANGE / range : UINT16_MAX);
        level_fit fit = kernels->rabitq_levels.fit(fixed, options->size, multiplier, bits - 1);
        double nearness = (double)fit.product * (double)fit.product / (double)fit.square;
        if (nearness > best.nearness)
            best = (trial){multiplier, fit, nearness};
    }
    return best;
}

void ssk_refine_row(const kernel_table *kernels, const ssk_options *options, rotated_row row,
                    fixed_query *fixed, uint8_t *refinement) {
    size_t size = options->size, bytes = divide_up(size, 8), planes = options->bits - 1;
    double scale = kernels->rabitq_levels.to_fixed(row.values, size, fixed->values);
    memset(fixed->values + size, 0, (8 * bytes - size) * sizeof *fixed->values);
    fixed->step = 1 / scale;
    trial best =
        choose_step(kernels, options, fixed->values, row.absolute_sum * scale / (double)size);
    kernels->rabitq_levels.write_planes(fixed->values, bytes, best.multiplier, planes,
                                        refinement + sizeof(float));
    double product = (double)best.fit.product * fixed->step / (LEVEL_RANGE / 2 >> planes);
    float slope = product > 0 ? (float)fmin(row.square / product, FLT_MAX) : 0;
    memcpy(refinement, &slope, sizeof slope);
}

/* ---- Estimates ---- */

static level_code levels_from(const ssk_sketches *sketches, size_t row, size_t byte) {
    return (level_code){code_at(sketches, row) + byte,
                        refinement_at(sketches, row) + sizeof(float) + byte,
                        sketches->options.bits - 1, sketches->code_bytes};
}

static double slope_of(const ssk_sketches *sketches, size_t row) {
    return load_float(refinement_at(sketches, row));
}

/* Writes y for some bytes of the planes, and returns its sum. */
static int64_t decode(const ssk_sketches *sketches, size_t row, range bytes, int16_t *values) {
    level_code code = levels_from(sketches, row, bytes.first);
    size_t kept = sketches->options.size - 8 * bytes.first;
    int64_t sum = 0;
    for (size_t byte = 0; byte < bytes.count; byte++) {
        int8_t levels[8];
        unpack_eight(&code, byte, levels);
        for (size_t i = 8 * byte; i < 8 * byte + 8; i++)
            sum += values[i] = (int16_t)(i < kept ? 2 * levels[i % 8] + 1 : 0);
    }
    return sum;
}

void ssk_decode_levels(const ssk_sketches *sketches, size_t row, fixed_query *query) {
    query->sum = decode(sketches, row, (range){0, sketches->code_bytes}, query->values);
    query->step = slope_of(sketches, row);
}

static range run_from(const ssk_sketches *sketches, size_t byte) {
    return (range){byte, min_size(LEVEL_RUN_BYTES, sketches->code_bytes - byte)};
}

static int64_t twice_product(const kernel_table *kernels, const int16_t *values,
                             const ssk_sketches *sketches, size_t row, range bytes) {
    level_code code = levels_from(sketches, row, bytes.first);
    return 2 * (int64_t)kernels->rabitq_levels.product(values, &code, bytes.count);
}

double ssk_refined_product(const kernel_table *kernels, const fixed_query *query,
                           const ssk_sketches *sketches, size_t row) {
    int64_t sum = query->sum;
    for (size_t byte = 0; byte < sketches->code_bytes; byte += LEVEL_RUN_BYTES)
        sum += twice_product(kernels, query->values + 8 * byte, sketches, row,
                             run_from(sketches, byte));
    return query->step * slope_of(sketches, row) * (double)sum;
}

double ssk_stored_product(code_pair pair) {
    int64_t sum = 0;
    for (size_t byte = 0; byte < pair.a->code_bytes; byte += LEVEL_RUN_BYTES) {
        int16_t values[8 * LEVEL_RUN_BYTES];
        sum += decode(pair.a, pair.row_a, run_from(pair.a, byte), values);
        sum += twice_product(pair.kernels, values, pair.b, pair.row_b, run_from(pair.b, byte));
    }
    return slope_of(pair.a, pair.row_a) * slope_of(pair.b, pair.row_b) * (double)sum;
}
