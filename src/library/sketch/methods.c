/* The table of methods, and the options that each takes. */
#include <inttypes.h>
#include <math.h>

#include "base/text.h"
#include "sketch/projection.h"
#include "sketch/rabitq.h"
#include "text/units.h"

#define PROJECTION(name) ssk_sketch_projection, &ssk_##name##_projection

enum { BY_LIBRARY = SSK_NEEDS_DIM | SSK_USES_FFTW_OR_LAPACK };

static const method methods[] = {
    {"gaussian", PROJECTION(gaussian), &ssk_float_codes, .own_traits = SSK_TAKES_INT8},
    {"rademacher", PROJECTION(rademacher), &ssk_float_codes, .own_traits = SSK_TAKES_INT8},
    {"countsketch", PROJECTION(countsketch), &ssk_float_codes, .own_traits = SSK_TAKES_NONZEROS},
    {"countsketch-rotated", PROJECTION(rotated), &ssk_float_codes, .own_traits = 0},
    {"orthogonal", PROJECTION(orthogonal), &ssk_float_codes, .own_traits = BY_LIBRARY},
    {"srp", PROJECTION(gaussian), &ssk_sign_codes, .own_traits = SSK_TAKES_INT8},
    {"srp-rademacher", PROJECTION(rademacher), &ssk_sign_codes, .own_traits = SSK_TAKES_INT8},
    {"cssrp", PROJECTION(countsketch), &ssk_sign_codes, .own_traits = SSK_TAKES_NONZEROS},
    {"cssrp-rotated", PROJECTION(rotated), &ssk_sign_codes, .own_traits = 0},
    {"cbe", PROJECTION(circulant), &ssk_sign_codes, .own_traits = BY_LIBRARY},
    {"superbit", PROJECTION(orthogonal), &ssk_sign_codes, .own_traits = BY_LIBRARY},
    {"mle", PROJECTION(gaussian), &ssk_mle_codes, .own_traits = 0},
    {"flyhash", PROJECTION(fly), &ssk_winner_codes, .own_traits = 0},
    {"minhash", ssk_sketch_minhash, NULL, &ssk_hash_codes, .own_traits = TAKES_SETS_AS_THEY_ARE},
    {"minhash-fast", ssk_sketch_minhash_fast, NULL, &ssk_hash_codes,
     .own_traits = TAKES_SETS_AS_THEY_ARE},
    {"priority", ssk_sketch_priority, NULL, &ssk_sample_codes, .own_traits = 0},
    {"priority-weighted", ssk_sketch_priority, NULL, &ssk_sample_codes, .own_traits = WEIGHTED},
    {"bits", ssk_sketch_bits, NULL, &ssk_bit_codes, .own_traits = 0},
    {"hadamard", PROJECTION(hadamard), &ssk_float_codes, .own_traits = 0},
    {"srp-hadamard", PROJECTION(hadamard), &ssk_sign_codes, .own_traits = 0},
    {"rabitq", ssk_sketch_rabitq, NULL, &ssk_rabitq_codes, .prepare = ssk_prepare_rabitq},
    {"minhash-weighted", ssk_sketch_minhash_weighted, NULL, &ssk_weight_codes, .own_traits = 0},
    {"gaussian-8bit", PROJECTION(gaussian_8bit), &ssk_float_codes, .own_traits = SSK_TAKES_INT8},
    {"srp-8bit", PROJECTION(gaussian_8bit), &ssk_sign_codes, .own_traits = SSK_TAKES_INT8},
};

const char *ssk_method_name(size_t index) {
    return index < COUNT_OF(methods) ? methods[index].name : NULL;
}

const method *ssk_find_method(const char *name) {
    if (strcmp(name, "simhash") == 0)
        name = "srp";
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        if (strcmp(methods[i].name, name) == 0)
            return &methods[i];
    return NULL;
}

static ssk_status look_up(ssk_context *context, const char *name, const method **found) {
    *found = name ? ssk_find_method(name) : NULL;
    if (*found)
        return SSK_OK;
    message known = {""};
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        APPEND_TEXT(known.text, " %s", methods[i].name);
    return FAIL(context, SSK_INVALID_ARGUMENT, "unknown method '%.60s'; there are:%s",
                name ? name : "", known.text);
}

ssk_status ssk_method_traits(ssk_context *context, const char *method, uint64_t *traits) {
    const struct method *found;
    TRY(look_up(context, method, &found));
    *traits = (found->own_traits | found->kind->traits) & PUBLIC_TRAITS;
    if (found->projection && found->projection->has_matrix)
        *traits |= SSK_GAINS_FROM_BATCHES;
    return SSK_OK;
}

static ssk_status settle(ssk_context *context, const method *method, const char *name,
                         uint64_t *value, bool used, uint64_t fallback, uint64_t most) {
    if (*value && !used)
        return FAIL(context, SSK_INVALID_ARGUMENT, "%s takes no '%s'", method->name, name);
    if (*value > most)
        return FAIL(context, SSK_INVALID_ARGUMENT,
                    "'%s' is %" PRIu64 ", but at most %" PRIu64 " is possible", name, *value, most);
    if (used && !*value)
        *value = fallback;
    return SSK_OK;
}

static ssk_status settle_shape(ssk_context *context, const method *method, ssk_options *options) {
    if (has_trait(method, SSK_SIZE_IS_DIM)) {
        if (options->size && options->dim && options->size != options->dim)
            return FAIL(context, SSK_INVALID_ARGUMENT,
                        "bits keeps one bit a column, so 'size' must be %" PRIu64, options->dim);
        options->size = options->dim = max_size(options->size, options->dim);
    }
    if (has_trait(method, SSK_TAKES_CENTRE)) {
        if (options->dim < 1 || options->dim > SSK_MAX_SIZE)
            return FAIL(context, SSK_INVALID_ARGUMENT, "%s needs 'dim', from 1 to %d", method->name,
                        SSK_MAX_SIZE);
        options->size = options->size ? options->size : round_up(options->dim, MIN_TRANSFORM);
    }
    if (options->size < 1 || options->size > SSK_MAX_SIZE)
        return FAIL(context, SSK_INVALID_ARGUMENT, "%s needs 'size', from 1 to %d", method->name,
                    SSK_MAX_SIZE);
    if (has_trait(method, SSK_NEEDS_DIM) && (options->dim < 1 || options->dim > INT32_MAX))
        return FAIL(context, SSK_INVALID_ARGUMENT, "%s needs 'dim', from 1 to %d", method->name,
                    INT32_MAX);
    if (options->shingle_width ? !is_text_unit(options->shingle_unit)
                               : !is_given_form(options->shingle_unit))
        return FAIL(context, SSK_INVALID_ARGUMENT, "shingles need both a unit and a width");
    if (options->shingle_unit & SSK_COUNTED && sees_places(method))
        return FAIL(context, SSK_INVALID_ARGUMENT, "%s sees no counts, but minhash-weighted does",
                    method->name);
    return SSK_OK;
}

/* Under rabitq, one bit is recorded as 0, as it is in version 2 of the file. */
static ssk_status settle_bits(ssk_context *context, const method *method, uint64_t *bits) {
    if (has_trait(method, SSK_TAKES_VALUE_BITS)) {
        *bits = *bits == 1 ? 0 : *bits;
        return settle(context, method, "bits", bits, true, 0, MOST_VALUE_BITS);
    }
    TRY(settle(context, method, "bits", bits, has_trait(method, SSK_TAKES_BITS), 32, 32));
    if (*bits > 4 && *bits & (*bits - 1))
        return FAIL(context, SSK_INVALID_ARGUMENT, "'bits' must be 1, 2, 3, 4, 8, 16 or 32");
    return SSK_OK;
}

ssk_status ssk_settle_options(ssk_context *context, ssk_options *options, const method **found) {
    const method *method;
    TRY(look_up(context, options->method, &method));
    options->method = method->name;
    TRY(settle_shape(context, method, options));
    TRY(settle(context, method, "nonzeros", &options->nonzeros,
               has_trait(method, SSK_TAKES_NONZEROS), 1, options->size));
    TRY(settle(context, method, "winners", &options->winners, has_trait(method, SSK_TAKES_WINNERS),
               max_size((options->size + 10) / 20, 1), options->size));
    TRY(settle_bits(context, method, &options->bits));
    *found = method;
    return SSK_OK;
}

uint64_t ssk_jl_size(uint64_t points, double epsilon) {
    if (!(epsilon > 0 && epsilon < 1) || points < 2)
        return 0;
    double size = ceil(4 * log((double)points) / (epsilon * epsilon * (0.5 - epsilon / 3)));
    return size < 0x1p64 ? (uint64_t)size : UINT64_MAX;
}
