/* The 8-bit Gaussian: its 256 entries against the normal, and the independence of its bytes. */
#include "unit.h"

#define DEGREE (M_PI / 180)

static double sum_for(size_t byte) {
    return low_nibble_terms[byte & 15] + high_nibble_terms[byte >> 4];
}

static double moment(int power) {
    double total = 0;
    for (size_t byte = 0; byte < 256; byte++)
        total += pow(sum_for(byte), power);
    return total / 256;
}

TEST(the_entries_are_close_to_normal) {
    double variance = moment(2), largest = 0;
    assert_near(moment(1), 0, 0);
    assert_near(moment(3), 0, 0);
    assert_near(moment(4) / pow(variance, 2), 3, 0.01);
    assert_near(moment(6) / pow(variance, 3), 15, 1);
    for (size_t byte = 0; byte < 256; byte++) {
        double below = 0, not_above = 0, normal = erfc(-sum_for(byte) / sqrt(2 * variance)) / 2;
        for (size_t other = 0; other < 256; other++) {
            below += sum_for(other) < sum_for(byte);
            not_above += sum_for(other) <= sum_for(byte);
        }
        assert_near(below / 256, normal, 0.01);
        assert_near(not_above / 256, normal, 0.01);
        largest = fmax(largest, sum_for(byte) / sqrt(variance));
    }
    assert_near(largest, 2.9, 0.05);
}

/* The exact mean of the estimate, over all pairs of entries, for two rows on two columns. */
static double mean_angle(double first, double second) {
    const double a[] = {(float)cos(first), (float)sin(first)},
                 b[] = {(float)cos(second), (float)sin(second)};
    size_t differing = 0;
    for (size_t i = 0; i < 256 * 256; i++) {
        double x = sum_for(i / 256), y = sum_for(i % 256);
        differing += (a[0] * x + a[1] * y >= 0) != (b[0] * x + b[1] * y >= 0);
    }
    return M_PI * (double)differing / (256 * 256);
}

TEST(two_nonzeros_read_their_angle_within_a_degree) {
    for (int angle = 30; angle < 180; angle += 30)
        for (int turn = 0; turn < 90; turn += 5)
            assert_near(mean_angle(turn * DEGREE, (turn + angle) * DEGREE), angle * DEGREE, DEGREE);
}

/* Bytes of one word that depended on each other would raise the variance of every estimate. */
TEST(sparse_rows_err_as_under_the_gaussian) {
    enum { SIZE = 256, SEEDS = 6000 };
    static const uint64_t offsets[] = {0, 2, 4}, strides[] = {1, 256, 100003};
    static const float values[] = {0.8f, 0.6f, -0.119615f, 0.992820f};
    for (size_t i = 0; i < COUNT_OF(strides); i++) {
        const uint64_t indices[] = {0, strides[i], 0, strides[i]};
        ssk_rows pair = ssk_sparse_rows(offsets, indices, values, 2, 0);
        moments squares = {0}, norms = {0};
        for (uint64_t seed = 0; seed < SEEDS; seed++) {
            const ssk_sketches *bits = sketch(options_for("srp-8bit", SIZE, seed), &pair);
            observe(&squares, pow(estimate(bits, 0, 1, SSK_ANGLE) - 60 * DEGREE, 2));
            observe(&norms, estimate(sketch(options_for("gaussian-8bit", SIZE, seed), &pair), 0, 0,
                                     SSK_INNER_PRODUCT));
        }
        assert_true(mean_of(squares) < 1.05 * 1.05 * 60 * DEGREE * 120 * DEGREE / (double)SIZE);
        assert_mean(norms, 1);
        assert_variance(norms, 2.0 / (double)SIZE);
    }
}

/* A column's entries are the sketch of a unit vector. Each pair of rows within a group must be
 * unrelated, in its values and in their squares, and so must neighbouring columns. */
TEST(entries_are_uncorrelated) {
    enum { SIZE = 64, COLUMNS = 20000 };
    uint64_t *starts = allocate(COLUMNS, sizeof *starts);
    for (size_t i = 0; i < COLUMNS; i++)
        starts[i] = i;
    ssk_rows units = integer_runs(starts, COLUMNS, 1);
    const float *entries = ssk_codes(sketch(options_for("gaussian-8bit", SIZE, 3), &units));
    for (size_t row = 0; row < SIZE; row++)
        for (size_t later = 1; later <= SIZE; later++) {
            double products = 0, squares = 0;
            for (const float *entry = entries + row; entry + later < entries + SIZE * COLUMNS;
                 entry += SIZE) {
                products += (double)SIZE * (double)entry[0] * entry[later];
                squares += ((double)SIZE * (double)entry[0] * entry[0] - 1) *
                           ((double)SIZE * (double)entry[later] * entry[later] - 1) / 2;
            }
            assert_near(products / sqrt(COLUMNS), 0, 5);
            assert_near(squares / sqrt(COLUMNS), 0, 5);
        }
}

TEST(huge_values_are_refused_rather_than_misread) {
    const float values[] = {1e25f, -1e25f, 1e35f, 1};
    ssk_rows fitting = ssk_dense_rows(values, 1, 2), huge = ssk_dense_rows(values + 2, 1, 2);
    ssk_options options = options_for("gaussian-8bit", 1000, 0);
    assert_near(sqrt(estimate(sketch(options, &fitting), 0, 0, SSK_INNER_PRODUCT)), M_SQRT2 * 1e25,
                1e24);
    ssk_sketcher *sketcher;
    ssk_sketches *sketches;
    must(ssk_sketcher_create(context, &options, &sketcher));
    must(ssk_sketches_create(context, sketcher, &sketches));
    assert_refused(ssk_sketch(context, sketcher, &huge, sketches), SSK_INVALID_DATA, "row 0");
    ssk_sketches_free(sketches);
    ssk_sketcher_free(sketcher);
}

RUN_TESTS(CASE(the_entries_are_close_to_normal),
          CASE(two_nonzeros_read_their_angle_within_a_degree),
          CASE(sparse_rows_err_as_under_the_gaussian), CASE(entries_are_uncorrelated),
          CASE(huge_values_are_refused_rather_than_misread))
