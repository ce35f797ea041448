/* Each estimator's mean and variance across seeds, against its theory. */
#include "unit.h"

#define DEGREE (M_PI / 180)

static moments across_seeds(ssk_options options, const ssk_rows *rows, ssk_measure measure,
                            size_t seeds) {
    moments estimates = {0};
    for (options.seed = 0; options.seed < seeds; options.seed++)
        observe(&estimates, estimate(sketch(options, rows), 0, 1, measure));
    return estimates;
}

/* Two unit vectors 60 degrees apart, and a third at 35 and 45 degrees to them. Their entries are
 * sines, which are orthogonal and have no favourite column. */
static ssk_rows known_angles(size_t dim) {
    double b = (cos(45 * DEGREE) - 0.5 * cos(35 * DEGREE)) / sin(60 * DEGREE);
    const double weights[3][3] = {{1, 0, 0},
                                  {0.5, sin(60 * DEGREE), 0},
                                  {cos(35 * DEGREE), b, sqrt(pow(sin(35 * DEGREE), 2) - b * b)}};
    float *values = allocate(3 * dim, sizeof *values);
    for (size_t i = 0; i < 9 * dim; i++) {
        size_t row = i / dim / 3, axis = i / dim % 3, column = i % dim;
        double phase = 2 * M_PI * (double)((axis * 37 + 11) * column) / (double)dim;
        values[row * dim + column] +=
            (float)(weights[row][axis] * sin(phase) * sqrt(2 / (double)dim));
    }
    return ssk_dense_rows(values, 2, dim);
}

TEST(sign_sketches_estimate_the_angle) {
    static const char *const methods[] = {"srp", "srp-rademacher", "cssrp",        "cssrp-rotated",
                                          "cbe", "superbit",       "srp-hadamard", "srp-8bit"};
    ssk_rows rows = known_angles(2000);
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        if (!has_method(methods[m]))
            continue;
        moments angles = across_seeds(options_for(methods[m], 50, 0), &rows, SSK_ANGLE, 1000);
        assert_mean(angles, 60 * DEGREE);
        assert_variance(angles, 60 * DEGREE * 120 * DEGREE / 50);
    }
}

TEST(superbit_has_less_variance_when_size_is_dim) {
    if (!has_method("superbit"))
        return;
    ssk_rows rows = known_angles(100);
    moments angles = across_seeds(options_for("superbit", 100, 0), &rows, SSK_ANGLE, 1000);
    assert_mean(angles, 60 * DEGREE);
    assert_variance(angles, 0.85 * 0.85 * 60 * DEGREE * 120 * DEGREE / 100);
}

TEST(mle_reaches_its_asymptotic_variance) {
    ssk_rows rows = known_angles(200);
    ssk_options options = options_for("mle", 1000, 0);
    options.reference = rows.values + 2 * rows.dim;
    moments angles = across_seeds(options, &rows, SSK_ANGLE, 1500);
    assert_mean(angles, 60 * DEGREE);
    assert_variance(angles, 0.0351 * 0.0351);
}

TEST(mle_is_exact_on_the_ends_of_its_range) {
    const float values[] = {1, 0, 3, 4, 3, -4, -1, 0};
    ssk_rows rows = ssk_dense_rows(values, 4, 2);
    ssk_options options = options_for("mle", 256, 0);
    options.reference = values;
    const ssk_sketches *sketches = sketch(options, &rows);
    for (size_t a = 0; a < 4; a++)
        for (size_t b = 0; b < 4; b++)
            if (a * b != 2)
                assert_near(estimate(sketches, a, b, SSK_ANGLE), exact(&rows, a, b, SSK_ANGLE),
                            1e-6);
    assert_true(estimate(sketches, 1, 2, SSK_ANGLE) <= exact(&rows, 1, 2, SSK_ANGLE) + 1e-9);
}

TEST(projections_estimate_inner_product_and_distance) {
    static const char *const methods[] = {
        "gaussian", "rademacher", "countsketch", "countsketch-rotated", "orthogonal", "hadamard"};
    ssk_rows rows = known_angles(2000);
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        if (!has_method(methods[m]))
            continue;
        moments inner = {0}, squared = {0};
        for (uint64_t seed = 0; seed < 1000; seed++) {
            const ssk_sketches *sketches = sketch(options_for(methods[m], 40, seed), &rows);
            observe(&inner, estimate(sketches, 0, 1, SSK_INNER_PRODUCT));
            observe(&squared, pow(estimate(sketches, 0, 1, SSK_EUCLIDEAN), 2));
        }
        assert_mean(inner, 0.5);
        assert_variance(inner, 1.25 / 40);
        assert_mean(squared, 1);
        assert_variance(squared, 2.0 / 40);
    }
}

TEST(stored_norms_give_inner_product_and_distance) {
    ssk_rows rows = random_rows(2, 50, 0);
    for (size_t i = 0; i < 50; i++)
        ((float *)rows.values)[50 + i] += 2 * rows.values[i];
    const ssk_sketches *sketches = sketch(options_for("srp", 1 << 20, 0), &rows);
    for (ssk_measure measure = SSK_ANGLE; measure <= SSK_EUCLIDEAN; measure++)
        assert_near(estimate(sketches, 0, 1, measure) / exact(&rows, 0, 1, measure), 1, 0.01);
}

static void check_minhash(const char *method, size_t length, size_t shift, uint64_t bits) {
    enum { SIZE = 64 };
    ssk_rows sets = integer_runs((uint64_t[]){0, shift}, 2, length);
    ssk_options options = options_for(method, SIZE, 0);
    options.bits = bits;
    double jaccard = exact(&sets, 0, 1, SSK_JACCARD), luck = bits < 32 ? ldexp(1, -(int)bits) : 0;
    double agree = luck + (1 - luck) * jaccard,
           variance = agree * (1 - agree) / (double)SIZE / pow(1 - luck, 2);
    moments estimates = across_seeds(options, &sets, SSK_JACCARD, 1000);
    assert_mean(estimates, jaccard);
    /* The fast form samples without replacement, which can only lower the variance. */
    if (strcmp(method, "minhash") == 0 || jaccard == 0)
        assert_variance(estimates, variance);
    else
        assert_true(variance_of(estimates) < 1.2 * variance);
}

TEST(minhash_is_unbiased_on_consecutive_integers) {
    static const uint64_t widths[] = {1, 2, 3, 4, 8, 16, 32};
    for (size_t i = 0; i < 2 * COUNT_OF(widths); i++) {
        const char *method = i % 2 ? "minhash-fast" : "minhash";
        check_minhash(method, 3, 1, widths[i / 2]);
        check_minhash(method, 40, 20, widths[i / 2]);
        check_minhash(method, 2000, 500, widths[i / 2]);
    }
}

TEST(short_entries_are_unbiased_on_one_element_sets) {
    for (uint64_t bits = 1; bits <= 4; bits++) {
        check_minhash("minhash", 1, 1, bits);
        check_minhash("minhash-fast", 1, 1, bits);
    }
}

TEST(large_disjoint_sets_are_dissimilar) {
    ssk_rows sets = integer_runs((uint64_t[]){0, 1000000}, 2, 1000000);
    assert_near(estimate(sketch(options_for("minhash", 256, 0), &sets), 0, 1, SSK_JACCARD), 0,
                0.004);
    assert_near(estimate(sketch(options_for("minhash-fast", 4096, 0), &sets), 0, 1, SSK_JACCARD), 0,
                0.001);
}

TEST(set_sizes_give_inner_products) {
    ssk_rows sets = integer_runs((uint64_t[]){0, 300}, 2, 1000);
    assert_near(
        estimate(sketch(options_for("minhash", 1 << 16, 0), &sets), 0, 1, SSK_INNER_PRODUCT), 700,
        7);
    sets.dim = 1301;
    const ssk_sketches *bits = sketch(options_for("bits", 0, 0), &sets);
    for (ssk_measure measure = 0; ssk_measure_name(measure); measure++)
        if (measure != SSK_WEIGHTED_JACCARD)
            assert_near(estimate(bits, 0, 1, measure), exact(&sets, 0, 1, measure), 1e-12);
}

TEST(priority_sampling_is_unbiased_and_exact_when_all_is_kept) {
    ssk_rows rows = random_rows(2, 400, 0.3);
    for (size_t i = 0; i < 400; i++)
        ((float *)rows.values)[400 + i] += rows.values[i] * rows.values[i] * rows.values[i];
    double inner = exact(&rows, 0, 1, SSK_INNER_PRODUCT);
    moments uniform = across_seeds(options_for("priority", 40, 0), &rows, SSK_INNER_PRODUCT, 3000);
    moments weighted =
        across_seeds(options_for("priority-weighted", 40, 0), &rows, SSK_INNER_PRODUCT, 3000);
    assert_mean(uniform, inner);
    assert_mean(weighted, inner);
    assert_true(variance_of(weighted) < variance_of(uniform) / 4);
    assert_near(estimate(sketch(options_for("priority", 400, 0), &rows), 0, 1, SSK_INNER_PRODUCT),
                inner, 1e-9);
}

TEST(empty_buckets_are_reported_and_cancelled_ones_are_not) {
    ssk_rows few = integer_runs((uint64_t[]){0, 50}, 2, 100),
             many = integer_runs((uint64_t[]){0}, 1, 20000);
    ssk_rows none = integer_runs((uint64_t[]){0}, 1, 0);
    for (size_t i = 0; i < 2; i++) {
        ssk_options options = options_for(i ? "cssrp-rotated" : "cssrp", 1000, 0);
        assert_int_equal(ssk_starved_rows(sketch(options, &few)), 2);
        assert_true(estimate(sketch(options, &few), 0, 1, SSK_ANGLE) < 15 * DEGREE);
        assert_int_equal(ssk_starved_rows(sketch(options, &many)), 0);
        assert_int_equal(ssk_starved_rows(sketch(options, &none)), 0);
    }
    ssk_rows enough = integer_runs((uint64_t[]){0}, 1, 990),
             short_by_one = integer_runs((uint64_t[]){0}, 1, 989);
    assert_int_equal(ssk_starved_rows(sketch(options_for("cssrp-rotated", 1000, 0), &enough)), 0);
    assert_int_equal(ssk_starved_rows(sketch(options_for("cssrp-rotated", 1000, 0), &short_by_one)),
                     1);
}

/* An independent replay with ideal randomness reads 8 and 44 degrees for a true 60. */
TEST(empty_buckets_bias_the_angle_as_theory_says) {
    ssk_rows sets = integer_runs((uint64_t[]){0, 50}, 2, 100);
    ssk_options options = options_for("cssrp", 1000, 0);
    assert_near(mean_of(across_seeds(options, &sets, SSK_ANGLE, 200)) / DEGREE, 8, 0.7);
    options.nonzeros = 10;
    assert_near(mean_of(across_seeds(options, &sets, SSK_ANGLE, 200)) / DEGREE, 44, 1.5);
}

TEST(mle_maximises_the_likelihood) {
    enum { SIZE = 12, STEPS = 2000 };
    ssk_rows rows = random_rows(40, 3, 0);
    ssk_options options = options_for("mle", SIZE, 0);
    options.reference = rows.values;
    const ssk_sketches *sketches = sketch(options, &rows);
    const uint16_t *codes = ssk_codes(sketches);
    for (size_t a = 1; a + 1 < rows.count; a++) {
        unsigned x = codes[a] ^ codes[0], y = codes[a + 1] ^ codes[0];
        const int counts[] = {__builtin_popcount(x & ~y), __builtin_popcount(y & ~x),
                              __builtin_popcount(x & y), SIZE - __builtin_popcount(x | y)};
        double alpha = exact(&rows, 0, a, SSK_ANGLE), beta = exact(&rows, 0, a + 1, SSK_ANGLE);
        double low = fabs(alpha - beta), high = fmin(alpha + beta, 2 * M_PI - alpha - beta),
               best = -INFINITY, best_angle = 0;
        for (int step = 1; step < STEPS; step++) {
            double angle = low + (high - low) * step / (double)STEPS;
            double likelihood = counts[0] * log(angle + alpha - beta) +
                                counts[1] * log(angle - alpha + beta) +
                                counts[2] * log(alpha + beta - angle) +
                                counts[3] * log(2 * M_PI - alpha - beta - angle);
            best_angle = likelihood > best ? angle : best_angle;
            best = fmax(best, likelihood);
        }
        assert_near(estimate(sketches, a, a + 1, SSK_ANGLE), best_angle, M_PI / (double)STEPS);
    }
}

TEST(johnson_lindenstrauss_size_follows_the_bound) {
    assert_int_equal(ssk_jl_size(1000000, 0.5), 664);
    assert_int_equal(ssk_jl_size(1000000, 0.1), 11842);
    assert_int_equal(ssk_jl_size(1000, 1), 0);
    assert_int_equal(ssk_jl_size(1000, NAN), 0);
}

RUN_TESTS(CASE(sign_sketches_estimate_the_angle), CASE(superbit_has_less_variance_when_size_is_dim),
          CASE(mle_reaches_its_asymptotic_variance), CASE(mle_is_exact_on_the_ends_of_its_range),
          CASE(projections_estimate_inner_product_and_distance),
          CASE(stored_norms_give_inner_product_and_distance),
          CASE(minhash_is_unbiased_on_consecutive_integers),
          CASE(short_entries_are_unbiased_on_one_element_sets),
          CASE(large_disjoint_sets_are_dissimilar), CASE(set_sizes_give_inner_products),
          CASE(priority_sampling_is_unbiased_and_exact_when_all_is_kept),
          CASE(empty_buckets_are_reported_and_cancelled_ones_are_not),
          CASE(empty_buckets_bias_the_angle_as_theory_says), CASE(mle_maximises_the_likelihood),
          CASE(johnson_lindenstrauss_size_follows_the_bound))
