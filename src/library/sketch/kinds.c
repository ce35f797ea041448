/* The table of the kinds of code, with their layouts. */
#include "search/lsh.h"
#include "search/scan.h"
#include "sketch/priority.h"
#include "sketch/projection.h"
#include "sketch/rabitq.h"

static size_t float_bytes(const ssk_options *options) {
    return options->size * sizeof(float);
}

static size_t bit_bytes(const ssk_options *options) {
    return divide_up(options->size, 8);
}

static size_t hash_bytes(const ssk_options *options) {
    return ssk_has_word_entries(options) ? 4 * options->size : options->bits * bit_bytes(options);
}

static size_t sample_bytes(const ssk_options *options) {
    return sample_code_bytes(options->size);
}

static bool check_floats(const ssk_sketches *sketches, const uint8_t *code, double *squared_norm) {
    (void)squared_norm;
    return ssk_first_non_finite((const void *)code, sketches->options.size) ==
           sketches->options.size;
}

/* Set padding bits would count as differences. */
static bool check_padding(const ssk_sketches *sketches, const uint8_t *code, double *squared_norm) {
    (void)squared_norm;
    size_t size = sketches->options.size, plane_bytes = divide_up(size, 8);
    if (size % 8 == 0 || ssk_has_word_entries(&sketches->options))
        return true;
    for (size_t end = plane_bytes; end <= sketches->code_bytes; end += plane_bytes)
        if (code[end - 1] >> (size % 8))
            return false;
    return true;
}

static bool count_ones(const ssk_sketches *sketches, const uint8_t *code, double *squared_norm) {
    size_t ones = 0, bytes = sketches->code_bytes;
    for (size_t i = 0; i < bytes; i += 8)
        ones += (size_t)__builtin_popcountll(i + 8 <= bytes ? load_u64(code + i)
                                                            : load_tail(code + i, bytes - i));
    *squared_norm = (double)ones;
    return check_padding(sketches, code, squared_norm);
}

#define DIRECTION (MEASURE(ANGLE) | MEASURE(COSINE))
#define GEOMETRY (DIRECTION | MEASURE(INNER_PRODUCT) | MEASURE(EUCLIDEAN))

const code_kind ssk_float_codes = {
    .type = SSK_FLOATS,
    .code_bytes = float_bytes,
    .write = ssk_write_floats,
    .check = check_floats,
    .measures = GEOMETRY,
    .default_measure = SSK_EUCLIDEAN,
    .estimate = ssk_estimate_floats,
    .scan = ssk_scan_floats,
};

const code_kind ssk_sign_codes = {
    .type = SSK_BITS,
    .keeps_norms = true,
    .code_bytes = bit_bytes,
    .write = ssk_write_signs,
    .check = check_padding,
    .measures = GEOMETRY | MEASURE(AGREEMENT),
    .default_measure = SSK_COSINE,
    .estimate = ssk_estimate_signs,
    .measures_by_distance = DIRECTION | MEASURE(AGREEMENT),
    .scan = ssk_scan_signs_with_norms,
    .lsh = &ssk_lsh_of_signs,
};

const code_kind ssk_mle_codes = {
    .type = SSK_BITS,
    .traits = SSK_NEEDS_REFERENCE | SSK_NEEDS_DIM,
    .keeps_norms = true,
    .code_bytes = bit_bytes,
    .factor_bytes = sizeof(double), /* the cosine with the reference */
    .write = ssk_write_signs,
    .measures = GEOMETRY | MEASURE(AGREEMENT),
    .default_measure = SSK_COSINE,
    .estimate = ssk_estimate_mle,
    .measures_by_distance = MEASURE(AGREEMENT),
    .scan = ssk_scan_by_estimate,
    .lsh = &ssk_lsh_of_signs,
};

const code_kind ssk_rabitq_codes = {
    .type = SSK_BITS,
    .traits = SSK_TAKES_CENTRE | SSK_TAKES_VALUE_BITS | SSK_NEEDS_DIM,
    .keeps_norms = true,
    .code_bytes = bit_bytes,
    .factor_bytes = sizeof(rabitq_factors),
    .refinement_bytes = ssk_refinement_bytes,
    .query_bytes = rabitq_query_bytes,
    .measures = GEOMETRY | MEASURE(AGREEMENT),
    .default_measure = SSK_EUCLIDEAN,
    .estimate = ssk_estimate_rabitq,
    .measures_by_distance = MEASURE(AGREEMENT),
    .scan = ssk_scan_rabitq,
    .lay_out = ssk_pack_rabitq,
};

const code_kind ssk_winner_codes = {
    .type = SSK_BITS,
    .traits = SSK_TAKES_WINNERS | SSK_NEEDS_DIM,
    .centres_rows = true,
    .code_bytes = bit_bytes,
    .write = ssk_write_winners,
    .check = check_padding,
    .measures = MEASURE(AGREEMENT),
    .default_measure = SSK_AGREEMENT,
    .measures_by_distance = MEASURE(AGREEMENT),
};

const code_kind ssk_bit_codes = {
    .type = SSK_BITS,
    .traits = SSK_SIZE_IS_DIM,
    .keeps_norms = true,
    .code_bytes = bit_bytes,
    .check = count_ones,
    .measures = GEOMETRY | MEASURE(JACCARD) | MEASURE(AGREEMENT) | MEASURE(CONTAINMENT),
    .default_measure = SSK_AGREEMENT,
    .estimate = ssk_estimate_bits,
    .measures_by_distance = MEASURE(AGREEMENT),
    .scan = ssk_scan_bits,
    .lay_out = ssk_slice_bits,
    .lsh = &ssk_lsh_of_bits,
};

const code_kind ssk_hash_codes = {
    .type = SSK_HASHES,
    .traits = SSK_TAKES_BITS,
    .keeps_norms = true,
    .code_bytes = hash_bytes,
    .check = check_padding,
    .measures = GEOMETRY | MEASURE(JACCARD) | MEASURE(AGREEMENT) | MEASURE(CONTAINMENT),
    .default_measure = SSK_JACCARD,
    .estimate = ssk_estimate_hashes,
    .measures_by_distance = MEASURE(JACCARD) | MEASURE(AGREEMENT),
    .scan = ssk_scan_by_estimate,
    .lsh = &ssk_lsh_of_hashes,
};

const code_kind ssk_weight_codes = {
    .type = SSK_HASHES,
    .traits = SSK_TAKES_BITS | SSK_TAKES_WEIGHTS,
    .keeps_norms = true,
    .code_bytes = hash_bytes,
    .check = check_padding,
    .measures = MEASURE(WEIGHTED_JACCARD) | MEASURE(AGREEMENT),
    .default_measure = SSK_WEIGHTED_JACCARD,
    .estimate = ssk_estimate_hashes,
    .measures_by_distance = MEASURE(WEIGHTED_JACCARD) | MEASURE(AGREEMENT),
    .lsh = &ssk_lsh_of_hashes,
};

const code_kind ssk_sample_codes = {
    .type = SSK_SAMPLES,
    .keeps_norms = true,
    .code_bytes = sample_bytes,
    .measures = GEOMETRY,
    .default_measure = SSK_INNER_PRODUCT,
    .estimate = ssk_estimate_samples,
    .scan = ssk_scan_by_estimate,
};
