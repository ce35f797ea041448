/* Comparing two sketches, or two rows, without the checks of the public functions. */
#pragma once

#include <math.h>

#include "sketch/method.h"

static inline double clamp(double value, double least, double most) {
    return value < least ? least : value > most ? most : value;
}

static inline double cosine_of(double inner, double squared_a, double squared_b) {
    return squared_a > 0 && squared_b > 0 ? clamp(inner / sqrt(squared_a * squared_b), -1, 1) : 0;
}

/* Angle, cosine, inner product or Euclidean distance. */
static inline double geometry_of(ssk_measure measure, double inner, double squared_a,
                                 double squared_b) {
    switch (measure) {
    case SSK_ANGLE:
        return acos(cosine_of(inner, squared_a, squared_b));
    case SSK_COSINE:
        return cosine_of(inner, squared_a, squared_b);
    case SSK_EUCLIDEAN:
        return sqrt(clamp(squared_a + squared_b - 2 * inner, 0, INFINITY));
    default:
        return inner;
    }
}

static inline double containment_of(double shared, double size_a, double size_b) {
    return size_a > 0 ? shared / size_a : size_b == 0;
}

/* Exact, from the Hamming distance of two binary vectors and their numbers of ones. */
static inline double measure_of_bits(ssk_measure measure, double distance, double ones_a,
                                     double ones_b) {
    double shared = (ones_a + ones_b - distance) / 2;
    if (measure == SSK_JACCARD)
        return distance > 0 ? shared / (shared + distance) : 1;
    if (measure == SSK_CONTAINMENT)
        return containment_of(shared, ones_a, ones_b);
    return geometry_of(measure, shared, ones_a, ones_b);
}

static inline bool is_jaccard(ssk_measure measure) {
    return measure == SSK_JACCARD || measure == SSK_WEIGHTED_JACCARD;
}

/* A key that is smaller for nearer rows. */
static inline double nearness_key(ssk_measure measure, double value) {
    return measure == SSK_ANGLE || measure == SSK_EUCLIDEAN ? value : -value;
}

/* A right angle gives exactly 0, as a zero vector does. */
static inline double cosine_of_angle(double angle) {
    return angle == M_PI_2 ? 0 : cos(angle);
}

static inline double angle_of_distance(double distance, double size) {
    return 2 * distance == size ? M_PI_2 : M_PI * distance / size;
}

/* How often entries agree between unrelated rows. */
static inline double chance_agreement(const ssk_sketches *sketches) {
    return ssk_has_word_entries(&sketches->options) ? 0 : ldexp(1, -(int)entry_bits(sketches));
}

estimator ssk_estimate_floats, ssk_estimate_signs, ssk_estimate_mle, ssk_estimate_bits,
    ssk_estimate_hashes, ssk_estimate_samples;

/* Checks that the two can be compared, and by this measure. */
ssk_status ssk_check_comparison(ssk_context *context, const ssk_sketches *a, const ssk_sketches *b,
                                ssk_measure measure);
/* The unequal entries of two codes of bits or hashes. */
uint32_t ssk_code_distance(const kernel_table *kernels, const ssk_sketches *sketches,
                           const uint8_t *a, const uint8_t *b);
double ssk_estimate_pair(const kernel_table *kernels, const ssk_sketches *a, size_t row_a,
                         const ssk_sketches *b, size_t row_b, ssk_measure measure);
ssk_hit ssk_describe_hit(const kernel_table *kernels, const ssk_sketches *queries, size_t query,
                         const ssk_sketches *base, size_t row, ssk_measure measure);

/* The maximum-likelihood angle, given each row's exact angle to a reference vector. */
double ssk_mle_angle(const kernel_table *kernels, const ssk_sketches *a, size_t row_a,
                     const ssk_sketches *b, size_t row_b);
