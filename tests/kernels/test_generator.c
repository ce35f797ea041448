/* Statistics of the random matrices, mostly read off real sketches. */
#include "common/normal.h"
#include "unit.h"

static const char *const projections[] = {"gaussian", "rademacher", "countsketch",
                                          "countsketch-rotated"};

static double upper_tail(double z) {
    return erfc(z / sqrt(2)) / 2;
}

/* Row i of the result is column first + i * step of the matrix, times the method's scale. */
static const float *columns_of(const char *method, size_t size, uint64_t seed, uint64_t first,
                               uint64_t step, size_t count) {
    uint64_t *starts = allocate(count, sizeof *starts);
    for (size_t i = 0; i < count; i++)
        starts[i] = first + i * step;
    ssk_rows units = integer_runs(starts, count, 1);
    return ssk_codes(sketch(options_for(method, size, seed), &units));
}

static double correlation(const float *a, const float *b, size_t count) {
    double (*dot)(const float *, const float *, size_t) = context->kernels->vectors.dot;
    return dot(a, b, count) / sqrt(dot(a, a, count) * dot(b, b, count));
}

TEST(normal_is_the_quantile_function) {
    for (uint64_t word = 1; word < UINT64_C(1) << 31; word += 1 + word / 500) {
        double z = normal_from_word((uint32_t)word), density = exp(-z * z / 2) / sqrt(2 * M_PI);
        assert_near((upper_tail(z) - ldexp((double)word, -32)) / density, 0, 4.1e-4);
        assert_true(normal_from_word(-(uint32_t)word) == -z);
    }
    assert_true(normal_from_word(1) > 6.2);
    assert_near(normal_from_word(0), 6.3, 0.3);
    assert_near(normal_from_word(UINT32_C(1) << 31), 0, 0);
}

TEST(gaussian_has_normal_moments_and_tails) {
    enum { SIZE = 1024, COLUMNS = 4096, SEEDS = 8 };
    moments powers[4] = {{0}};
    double beyond[6] = {0}, total = (double)SIZE * (double)COLUMNS * (double)SEEDS;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        const float *entries = columns_of("gaussian", SIZE, seed, 0, 1, COLUMNS);
        for (size_t i = 0; i < (size_t)SIZE * COLUMNS; i++) {
            double z = 32 * entries[i], power = 1;
            for (size_t k = 0; k < 4; k++)
                observe(&powers[k], power *= z);
            for (size_t k = 1; k < 6 && fabs(z) > (double)k; k++)
                beyond[k]++;
        }
    }
    static const double expected[] = {0, 1, 0, 3};
    for (size_t k = 0; k < 4; k++)
        assert_mean(powers[k], expected[k]);
    for (size_t k = 1; k < 6; k++) {
        double count = 2 * upper_tail((double)k) * total;
        assert_near(beyond[k], count, 4 * sqrt(count));
    }
}

/* A weak generator shows here: its rows repeat each other's values, so their sums are too alike. */
TEST(sums_of_ten_million_ones_are_independent_normals) {
    enum { DIM = 10000000, SIZE = 192 };
    float *ones = allocate(DIM, sizeof *ones);
    for (size_t i = 0; i < DIM; i++)
        ones[i] = 1;
    ssk_rows row = ssk_dense_rows(ones, 1, DIM);
    for (size_t m = 0; m < COUNT_OF(projections); m++) {
        const float *sums = ssk_codes(sketch(options_for(projections[m], SIZE, 1), &row));
        moments scaled = {0};
        for (size_t i = 0; i < SIZE; i++)
            observe(&scaled, sums[i] / sqrt((double)DIM / (double)SIZE));
        assert_mean(scaled, 0);
        assert_variance(scaled, 1);
    }
}

/* Every bit of two rows' words over 1e7 columns, also for row keys that differ in one bit only. */
TEST(rows_are_uncorrelated_over_ten_million_columns) {
    enum { KEYS = 10000000 / 32, ROWS = 66 };
    uint32_t low[ROWS], high[ROWS];
    for (size_t row = 0; row < ROWS; row++) {
        uint64_t key = stream_key(7, row < 33 ? 0 : row) ^ (row < 32 ? UINT64_C(1) << row : 0);
        low[row] = (uint32_t)key;
        high[row] = row < 33 ? (uint32_t)stream_key(8, row) : (uint32_t)(key >> 32);
    }
    double differing[ROWS] = {0};
    for (size_t column = 0; column < KEYS; column++) {
        column_key key = column_key_at(stream_of(0, STREAM_COLUMNS), column);
        uint32_t base = fine_word((row_keys){low, high}, 32, key);
        for (size_t row = 0; row < ROWS; row++)
            differing[row] += __builtin_popcount(base ^ fine_word((row_keys){low, high}, row, key));
    }
    for (size_t row = 33; row < ROWS; row++)
        assert_near(differing[row] / (32.0 * (double)KEYS), 0.5,
                    4.5 * 0.5 / sqrt(32.0 * (double)KEYS));
    /* Such near twins occur once in 1e8 pairs of rows. */
    for (size_t row = 0; row < 32; row++)
        assert_near(differing[row] / (32.0 * (double)KEYS), 0.5, 0.05);
}

/* All pairs of rows at once: an entry of G Gᵀ / n off the diagonal has variance 1 / n. */
TEST(pairs_of_rows_correlate_as_chance_would_have_it) {
    enum { SIZE = 64, COLUMNS = 1 << 17 };
    for (size_t m = 0; m < 2; m++) {
        const float *columns = columns_of(projections[m], SIZE, 3, 0, 1, COLUMNS);
        float *rows = allocate(SIZE, COLUMNS * sizeof *rows);
        for (size_t i = 0; i < (size_t)SIZE * COLUMNS; i++)
            rows[i % SIZE * COLUMNS + i / SIZE] = columns[i];
        moments scaled = {0};
        for (size_t a = 0; a < SIZE; a++)
            for (size_t b = 0; b < a; b++)
                observe(&scaled, correlation(rows + a * COLUMNS, rows + b * COLUMNS, COLUMNS) *
                                     sqrt(COLUMNS));
        assert_mean(scaled, 0);
        assert_variance(scaled, 1);
    }
}

TEST(neighbouring_seeds_and_far_columns_are_unrelated) {
    enum { SIZE = 64, COLUMNS = 4096, ENTRIES = SIZE * COLUMNS };
    for (size_t m = 0; m < COUNT_OF(projections); m++) {
        const float *base = columns_of(projections[m], SIZE, 0, 0, 1, COLUMNS);
        for (uint64_t seed = 1; seed; seed <<= 9)
            assert_near(
                correlation(base, columns_of(projections[m], SIZE, seed, 0, 1, COLUMNS), ENTRIES),
                0, 4.5 / sqrt(ENTRIES));
        for (uint64_t first = 1; first; first <<= 4)
            assert_near(
                correlation(base, columns_of(projections[m], SIZE, 0, first, 1, COLUMNS), ENTRIES),
                0, 4.5 / sqrt(ENTRIES));
    }
}

TEST(buckets_and_signs_are_uniform) {
    enum { SIZE = 100, COLUMNS = 100000 };
    static const uint64_t steps[] = {1, HASH_COLUMNS, UINT64_C(1) << 32};
    for (size_t i = 0; i < 2 * COUNT_OF(steps); i++) {
        const float *entries =
            columns_of(projections[2 + i % 2], SIZE, i, 0, steps[i / 2], COLUMNS);
        double slots[2 * SIZE] = {0}, expected = (double)COLUMNS / (2 * SIZE), chi_squared = 0;
        for (size_t at = 0; at < (size_t)SIZE * COLUMNS; at++)
            slots[2 * (at % SIZE) + (entries[at] < 0)] += fabsf(entries[at]);
        for (size_t slot = 0; slot < 2 * SIZE; slot++)
            chi_squared += pow(slots[slot] - expected, 2) / expected;
        /* Consecutive columns of the rotated form fill the buckets exactly, and leave only signs.
         */
        double freedom = i == 1 ? SIZE : 2 * SIZE - 1;
        assert_near(chi_squared, freedom, 4.5 * sqrt(2 * freedom));
    }
}

RUN_TESTS(CASE(normal_is_the_quantile_function), CASE(gaussian_has_normal_moments_and_tails),
          CASE(sums_of_ten_million_ones_are_independent_normals),
          CASE(rows_are_uncorrelated_over_ten_million_columns),
          CASE(pairs_of_rows_correlate_as_chance_would_have_it),
          CASE(neighbouring_seeds_and_far_columns_are_unrelated),
          CASE(buckets_and_signs_are_uniform))
