/* The estimators. */
#include "sketch/estimate.h"

#include "base/text.h"
#include "sketch/priority.h"

enum { MEASURE_LIST_BYTES = 128 };

static const char *const measure_names[] = {
    "angle",   "cosine",    "inner-product",    "euclidean",
    "jaccard", "agreement", "weighted-jaccard", "containment"};

const char *ssk_measure_name(ssk_measure measure) {
    return (size_t)measure < COUNT_OF(measure_names) ? measure_names[measure] : NULL;
}

bool ssk_supports(const ssk_sketches *sketches, ssk_measure measure) {
    if (sketches->options.shingle_unit == SSK_GIVEN_HASHES && measure != SSK_AGREEMENT)
        return measure == ssk_default_measure(sketches);
    return ssk_measure_name(measure) && sketches->method->kind->measures >> measure & 1;
}

ssk_measure ssk_default_measure(const ssk_sketches *sketches) {
    return sketches->method->kind->default_measure;
}

/* With NULL for `sketches`, it lists them all. */
static const char *list_measures(const ssk_sketches *sketches, char list[MEASURE_LIST_BYTES]) {
    const char *separator = sketches ? ", " : " ";
    *list = '\0';
    for (ssk_measure measure = 0; ssk_measure_name(measure); measure++)
        if (!sketches || ssk_supports(sketches, measure))
            append_text(list, MEASURE_LIST_BYTES, "%s%s", *list ? separator : "",
                        ssk_measure_name(measure));
    return list;
}

ssk_status ssk_find_measure(ssk_context *context, const ssk_sketches *sketches, const char *name,
                            ssk_measure *measure) {
    *measure = ssk_default_measure(sketches);
    if (!name || (*measure == SSK_WEIGHTED_JACCARD && strcmp(name, "jaccard") == 0))
        return SSK_OK;
    for (*measure = 0; ssk_measure_name(*measure); ++*measure)
        if (strcmp(ssk_measure_name(*measure), name) == 0)
            return SSK_OK;
    return FAIL(context, SSK_INVALID_ARGUMENT, "unknown measure '%.60s'; there are: %s", name,
                list_measures(NULL, (char[MEASURE_LIST_BYTES]){0}));
}

ssk_status ssk_check_comparison(ssk_context *context, const ssk_sketches *a, const ssk_sketches *b,
                                ssk_measure measure) {
    TRY(ssk_check_compatible(context, a, b));
    if (ssk_supports(a, measure))
        return SSK_OK;
    const char *name = ssk_measure_name(measure);
    return FAIL(context, SSK_UNSUPPORTED, "%s does not estimate %s, only %s", a->method->name,
                name ? name : "that measure", list_measures(a, (char[MEASURE_LIST_BYTES]){0}));
}

uint32_t ssk_code_distance(const kernel_table *kernels, const ssk_sketches *sketches,
                           const uint8_t *a, const uint8_t *b) {
    size_t bits = entry_bits(sketches);
    uint32_t distance;
    if (ssk_has_word_entries(&sketches->options))
        return kernels->minhash_scan.scan(a, b, 1, sketches->code_bytes, &distance);
    if (bits > 1)
        return kernels->minhash_scan.plane_mismatches(a, b, sketches->code_bytes / bits, bits);
    return (uint32_t)kernels->hamming.distance(a, b, sketches->code_bytes);
}

static double distance_of(code_pair pair) {
    return pair.distance ? *pair.distance
                         : ssk_code_distance(pair.kernels, pair.a, code_at(pair.a, pair.row_a),
                                             code_at(pair.b, pair.row_b));
}

static double agreement_of(code_pair pair) {
    double size = (double)pair.a->options.size;
    return (size - distance_of(pair)) / size;
}

typedef struct {
    double a, b;
} squared_norms;

static squared_norms norms_of(code_pair pair) {
    return (squared_norms){squared_norm_at(pair.a, pair.row_a),
                           squared_norm_at(pair.b, pair.row_b)};
}

double ssk_estimate_floats(code_pair pair, ssk_measure measure) {
    const float *a = (const void *)code_at(pair.a, pair.row_a),
                *b = (const void *)code_at(pair.b, pair.row_b);
    const kernel_table *kernels = pair.kernels;
    size_t size = pair.a->options.size;
    if (measure == SSK_EUCLIDEAN)
        return sqrt(kernels->vectors.squared_distance(a, b, size));
    double inner = kernels->vectors.dot(a, b, size);
    return measure == SSK_INNER_PRODUCT
               ? inner
               : geometry_of(measure, inner, kernels->vectors.dot(a, a, size),
                             kernels->vectors.dot(b, b, size));
}

static double from_angle(double angle, squared_norms norms, ssk_measure measure) {
    if (norms.a == 0 || norms.b == 0)
        return geometry_of(measure, 0, norms.a, norms.b);
    if (measure == SSK_ANGLE || measure == SSK_COSINE)
        return measure == SSK_ANGLE ? angle : cosine_of_angle(angle);
    return geometry_of(measure, cosine_of_angle(angle) * sqrt(norms.a * norms.b), norms.a, norms.b);
}

double ssk_estimate_signs(code_pair pair, ssk_measure measure) {
    return from_angle(angle_of_distance(distance_of(pair), (double)pair.a->options.size),
                      norms_of(pair), measure);
}

double ssk_estimate_mle(code_pair pair, ssk_measure measure) {
    return from_angle(ssk_mle_angle(pair.kernels, pair.a, pair.row_a, pair.b, pair.row_b),
                      norms_of(pair), measure);
}

/* Short entries also agree by chance. The correction is not clamped, since that would bias it. */
double ssk_estimate_hashes(code_pair pair, ssk_measure measure) {
    squared_norms sizes = norms_of(pair);
    double chance = chance_agreement(pair.a);
    double jaccard = sizes.a > 0 && sizes.b > 0 ? (agreement_of(pair) - chance) / (1 - chance)
                                                : (double)(sizes.a == sizes.b);
    if (is_jaccard(measure))
        return jaccard;
    /* The inner product has a pole at -1, which a few 1-bit entries can reach. */
    jaccard = fmax(jaccard, -0.5);
    double shared = (sizes.a + sizes.b) * jaccard / (1 + jaccard);
    return measure == SSK_CONTAINMENT
               ? containment_of(clamp(shared, 0, fmin(sizes.a, sizes.b)), sizes.a, sizes.b)
               : geometry_of(measure, shared, sizes.a, sizes.b);
}

double ssk_estimate_bits(code_pair pair, ssk_measure measure) {
    squared_norms ones = norms_of(pair);
    return measure_of_bits(measure, distance_of(pair), ones.a, ones.b);
}

double ssk_estimate_samples(code_pair pair, ssk_measure measure) {
    double inner =
        ssk_sampled_inner_product(pair.a, code_at(pair.a, pair.row_a), code_at(pair.b, pair.row_b));
    return geometry_of(measure, inner, norms_of(pair).a, norms_of(pair).b);
}

static double estimate_of(code_pair pair, ssk_measure measure) {
    return measure == SSK_AGREEMENT ? agreement_of(pair)
                                    : pair.a->method->kind->estimate(pair, measure);
}

double ssk_estimate_pair(const kernel_table *kernels, const ssk_sketches *a, size_t row_a,
                         const ssk_sketches *b, size_t row_b, ssk_measure measure) {
    return estimate_of((code_pair){kernels, a, b, row_a, row_b, NULL}, measure);
}

ssk_hit ssk_describe_hit(const kernel_table *kernels, const ssk_sketches *queries, size_t query,
                         const ssk_sketches *base, size_t row, ssk_measure measure) {
    code_pair pair = {kernels, queries, base, query, row, NULL};
    bool has_entries = ssk_supports(base, SSK_AGREEMENT);
    double distance = has_entries ? distance_of(pair) : estimate_of(pair, SSK_EUCLIDEAN);
    pair.distance = has_entries ? &distance : NULL;
    return (ssk_hit){query, row, distance, estimate_of(pair, measure)};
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
