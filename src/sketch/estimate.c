/* The estimators. */
#include "sketch/estimate.h"

#include <stdio.h>

#include "sketch/priority.h"

static const char *const measure_names[] = {"angle",     "cosine",  "inner-product",
                                            "euclidean", "jaccard", "agreement"};

const char *ssk_measure_name(ssk_measure measure) {
    return (size_t)measure < COUNT_OF(measure_names) ? measure_names[measure] : NULL;
}

bool ssk_supports(const ssk_sketches *sketches, ssk_measure measure) {
    output_stage output = sketches->method->output;
    if (measure == SSK_AGREEMENT)
        return is_discrete(sketches);
    if (measure == SSK_JACCARD)
        return output == OUTPUT_HASHES || output == OUTPUT_RAW_BITS;
    return ssk_measure_name(measure) && output != OUTPUT_WINNERS;
}

ssk_measure ssk_default_measure(const ssk_sketches *sketches) {
    switch (sketches->method->output) {
    case OUTPUT_FLOATS:
        return SSK_EUCLIDEAN;
    case OUTPUT_SIGNS:
        return SSK_COSINE;
    case OUTPUT_HASHES:
        return SSK_JACCARD;
    case OUTPUT_SAMPLES:
        return SSK_INNER_PRODUCT;
    default:
        return SSK_AGREEMENT;
    }
}

ssk_status ssk_check_comparison(ssk_context *context, const ssk_sketches *a, const ssk_sketches *b,
                                ssk_measure measure) {
    TRY(ssk_check_compatible(context, a, b));
    if (ssk_supports(a, measure))
        return SSK_OK;
    char supported[128] = "";
    for (ssk_measure other = 0; ssk_measure_name(other); other++) {
        size_t used = strlen(supported);
        if (ssk_supports(a, other))
            snprintf(supported + used, sizeof supported - used, "%s%s", used ? ", " : "",
                     ssk_measure_name(other));
    }
    const char *name = ssk_measure_name(measure);
    return FAIL(context, SSK_UNSUPPORTED, "%s does not estimate %s, only %s", a->method->name,
                name ? name : "that measure", supported);
}

uint32_t ssk_code_distance(const kernel_table *kernels, const ssk_sketches *sketches,
                           const uint8_t *a, const uint8_t *b) {
    size_t bits = sketches->options.bits;
    uint32_t distance;
    if (bits == 32)
        return kernels->minhash_scan(a, b, 1, sketches->code_bytes, &distance);
    if (bits > 1)
        return kernels->plane_mismatches(a, b, sketches->code_bytes / bits, bits);
    return (uint32_t)kernels->hamming(a, b, sketches->code_bytes);
}

static double from_floats(const kernel_table *kernels, const float *a, const float *b, size_t size,
                          ssk_measure measure) {
    if (measure == SSK_EUCLIDEAN)
        return sqrt(kernels->squared_distance(a, b, size));
    double inner = kernels->dot(a, b, size);
    return measure == SSK_INNER_PRODUCT
               ? inner
               : geometry_of(measure, inner, kernels->dot(a, a, size), kernels->dot(b, b, size));
}

static double from_angle(double angle, double squared_a, double squared_b, ssk_measure measure) {
    if (squared_a == 0 || squared_b == 0)
        return geometry_of(measure, 0, squared_a, squared_b);
    if (measure == SSK_ANGLE || measure == SSK_COSINE)
        return measure == SSK_ANGLE ? angle : cos(angle);
    return geometry_of(measure, cos(angle) * sqrt(squared_a * squared_b), squared_a, squared_b);
}

/* Short entries also agree by chance. The correction is not clamped, since that would bias it. */
static double from_hashes(double agreement, size_t bits, double size_a, double size_b,
                          ssk_measure measure) {
    double chance = bits == 32 ? 0 : ldexp(1, -(int)bits);
    double jaccard =
        size_a > 0 && size_b > 0 ? (agreement - chance) / (1 - chance) : (double)(size_a == size_b);
    if (measure == SSK_JACCARD)
        return jaccard;
    /* The inner product has a pole at -1, which a few 1-bit entries can reach. */
    jaccard = fmax(jaccard, -0.5);
    return geometry_of(measure, (size_a + size_b) * jaccard / (1 + jaccard), size_a, size_b);
}

static double from_raw_bits(double distance, double size_a, double size_b, ssk_measure measure) {
    double shared = (size_a + size_b - distance) / 2;
    if (measure == SSK_JACCARD)
        return distance > 0 ? shared / (shared + distance) : 1;
    return geometry_of(measure, shared, size_a, size_b);
}

double ssk_estimate_pair(const kernel_table *kernels, const ssk_sketches *a, size_t row_a,
                         const ssk_sketches *b, size_t row_b, ssk_measure measure) {
    const uint8_t *x = code_at(a, row_a), *y = code_at(b, row_b);
    output_stage output = a->method->output;
    if (output == OUTPUT_FLOATS)
        return from_floats(kernels, (const void *)x, (const void *)y, a->options.size, measure);
    double squared_a = squared_norm_at(a, row_a), squared_b = squared_norm_at(b, row_b);
    if (output == OUTPUT_SAMPLES)
        return geometry_of(measure, ssk_sampled_inner_product(a, x, y), squared_a, squared_b);
    if (a->options.reference && measure != SSK_AGREEMENT)
        return from_angle(ssk_mle_angle(kernels, a, row_a, b, row_b), squared_a, squared_b,
                          measure);

    double size = (double)a->options.size, distance = ssk_code_distance(kernels, a, x, y);
    if (measure == SSK_AGREEMENT)
        return (size - distance) / size;
    if (output == OUTPUT_HASHES)
        return from_hashes((size - distance) / size, a->options.bits, squared_a, squared_b,
                           measure);
    if (output == OUTPUT_RAW_BITS)
        return from_raw_bits(distance, squared_a, squared_b, measure);
    return from_angle(M_PI * distance / size, squared_a, squared_b, measure);
}

ssk_hit ssk_describe_hit(const kernel_table *kernels, const ssk_sketches *queries, size_t query,
                         const ssk_sketches *base, size_t row, ssk_measure measure) {
    double distance =
        is_discrete(base)
            ? ssk_code_distance(kernels, base, code_at(queries, query), code_at(base, row))
            : ssk_estimate_pair(kernels, queries, query, base, row, SSK_EUCLIDEAN);
    return (ssk_hit){query, row, distance,
                     ssk_estimate_pair(kernels, queries, query, base, row, measure)};
}

ssk_status ssk_estimate(ssk_context *context, const ssk_sketches *a, size_t row_a,
                        const ssk_sketches *b, size_t row_b, ssk_measure measure,
                        double *estimate) {
    TRY(ssk_check_comparison(context, a, b, measure));
    if (row_a >= a->count || row_b >= b->count)
        return FAIL(context, SSK_INVALID_ARGUMENT, "there is no row %zu",
                    row_a >= a->count ? row_a : row_b);
    *estimate = ssk_estimate_pair(context->kernels, a, row_a, b, row_b, measure);
    return SSK_OK;
}
