/* Weighted MinHash against the exact similarity, and against a search of every dart. */
#include "sketch/method.h"
#include "unit.h"

static void check_theory(const ssk_rows *pair, size_t size, uint64_t bits, size_t seeds) {
    ssk_options options = options_for("minhash-weighted", size, 0);
    options.bits = bits;
    double similarity = exact(pair, 0, 1, SSK_WEIGHTED_JACCARD),
           luck = bits < 32 ? ldexp(1, -(int)bits) : 0;
    double agree = luck + (1 - luck) * similarity;
    moments estimates = {0};
    for (; options.seed < seeds; options.seed++)
        observe(&estimates, estimate(sketch(options, pair), 0, 1, SSK_WEIGHTED_JACCARD));
    assert_mean(estimates, similarity);
    assert_variance(estimates, agree * (1 - agree) / (double)size / pow(1 - luck, 2));
}

/* Weights over `octaves`, times `scale`; the second row's are near the first's. */
static ssk_rows weights(size_t dim, double octaves, double scale) {
    ssk_rows rows = random_rows(2, dim, 0);
    float *values = (float *)rows.values;
    for (size_t i = 0; i < dim; i++) {
        values[i] = (float)(scale * exp2(-octaves * unit_interval(random_word())));
        values[dim + i] = i % 5 == 4 ? 0 : values[i] * (float)exp2(0.4 * values[dim + i]);
    }
    return rows;
}

TEST(the_estimate_has_the_mean_and_variance_of_theory) {
    static const double scales[] = {1, 1e-42, 1e37};
    static const size_t dims[] = {1, 2, 30, 1500};
    for (size_t i = 0; i < COUNT_OF(dims) * COUNT_OF(scales); i++) {
        ssk_rows pair = weights(dims[i / 3], i % 2 ? 2 : 30 * (i % 3 != 1), scales[i % 3]);
        check_theory(&pair, i % 4 ? 48 : 3, i % 5 == 4 ? 1 + i / 5 : 32, 1000);
    }
}

TEST(rows_of_unlike_totals_and_sets_are_compared_alike) {
    const float values[] = {1, 2, 4, 0.5f, 8, 16, 32, 4};
    ssk_rows pair = ssk_dense_rows(values, 2, 4), sets = integer_runs((uint64_t[]){0, 20}, 2, 40);
    assert_near(exact(&pair, 0, 1, SSK_WEIGHTED_JACCARD), 0.125, 0);
    assert_near(exact(&sets, 0, 1, SSK_WEIGHTED_JACCARD), 1.0 / 3, 1e-15);
    check_theory(&pair, 64, 32, 1000);
    check_theory(&sets, 64, 32, 1000);
    check_theory(&pair, 20000, 32, 20);
}

/* One cell at a time, with no limit of rank but a generous count of cells. */
static void throw_all(uint64_t seed, uint64_t column, float weight, size_t size, uint64_t *bins) {
    enum { UNIT = 149 + STRIPS_KEPT + 3, CELLS = 60 };
    uint64_t key = stream_key(stream_of(seed, STREAM_ELEMENTS), column);
    int exponent;
    double fraction = 2 * frexp((double)weight, &exponent) - 1;
    for (uint32_t i = 0; i < STRIPS_KEPT * CELLS; i++) {
        uint32_t depth = i / CELLS, cell = i % CELLS,
                 strip = (uint32_t)(exponent + 148 + STRIPS_KEPT) - depth;
        dart_cells one;
        darts thrown;
        one.low[0] = cell_key((uint32_t)key, strip, cell), one.high[0] = (uint32_t)(key >> 32);
        one.shift[0] = shift_of(UNIT - strip),
        one.covered[0] = depth ? UINT32_MAX : (uint32_t)ldexp(fraction, 31);
        one.start[0] = (float)(cell * CELL_AREA), one.gaps[0] = 0;
        for (uint64_t draw = 0; one.gaps[0] < (float)CELL_AREA; draw += 3) {
            column_key draws[3];
            for (size_t d = 0; d < 3; d++)
                draws[d] = column_key_at(stream_of(seed, STREAM_COLUMNS), draw + d);
            float before = one.gaps[0];
            context->kernels->minhash_weighted.throw_next(&one, 1, draws, 0, &thrown);
            double uniform =
                ldexp((coarse_word((row_keys){one.low, one.high}, 0, draws[0]) >> 1) + 0.5, -31);
            assert_near(one.gaps[0], before - log1p(-uniform), 2e-6 * one.gaps[0]);
            uint64_t *bin = &bins[reduce_word(thrown.word[0], (uint32_t)size)];
            *bin = min_size(*bin, (uint64_t)thrown.rank[0] << 32 | thrown.name[0]);
        }
    }
}

TEST(an_entry_is_the_first_of_all_the_darts) {
    enum { SIZE = 11, DIM = 9 };
    for (uint64_t seed = 0; seed < 60; seed++) {
        ssk_rows row = weights(DIM, 12, 1);
        uint64_t bins[SIZE];
        memset(bins, 0xff, sizeof bins);
        for (size_t column = 0; column < DIM; column++)
            throw_all(seed, column, row.values[column], SIZE, bins);
        const uint32_t *code = ssk_codes(sketch(options_for("minhash-weighted", SIZE, seed), &row));
        for (size_t i = 0; i < SIZE; i++) {
            uint32_t name = (uint32_t)bins[i];
            context->kernels->minhash.scramble(&(uint32_t){name}, 1, &name);
            assert_int_equal(code[i], name);
        }
    }
}

static bool count_pair(void *user, const ssk_hit *hit) {
    *(size_t *)user += hit->row == hit->query + 1 && hit->query % 2 == 0 ? 1 : 1000;
    return true;
}

/* Every row has the same set, so only the weights tell the pairs. */
TEST(lsh_finds_the_pairs_with_like_weights) {
    ssk_rows rows = rows_for("minhash-weighted", random_rows(200, 40, 0));
    for (size_t i = 0; i < entry_count(&rows); i++)
        if (i / 40 % 2)
            ((float *)rows.values)[i] = rows.values[i - 40] * 1.1f;
    ssk_lsh_options options = SSK_LSH_OPTIONS_INIT;
    options.threshold = 0.8;
    ssk_index *index;
    size_t found = 0;
    must(ssk_index_create(context, sketch(options_for("minhash-weighted", 128, 0), &rows), &options,
                          &index));
    must(ssk_index_pairs(context, index, &rows, count_pair, &found, NULL));
    assert_int_equal(found, 100);
    ((float *)rows.values)[45] = -1;
    assert_refused(ssk_index_pairs(context, index, &rows, count_pair, &found, NULL),
                   SSK_INVALID_DATA, "row 1, column 5: the weight is -1");
    ssk_index_free(index);
}

TEST(negative_weights_are_refused_and_empty_rows_are_equal) {
    const float values[] = {0, -0.0f, 0, 0, 1, 2, 3, -0.5f};
    ssk_rows rows = ssk_dense_rows(values, 3, 2), all = ssk_dense_rows(values, 4, 2);
    ssk_options options = options_for("minhash-weighted", 16, 0);
    ssk_sketches *sketches = sketch(options, &rows);
    assert_near(estimate(sketches, 0, 1, SSK_WEIGHTED_JACCARD), 1, 0);
    assert_near(estimate(sketches, 0, 2, SSK_WEIGHTED_JACCARD), 0, 0);
    assert_near(ssk_squared_norms(sketches)[2], 3, 0);
    ssk_sketcher *sketcher;
    double value;
    must(ssk_sketcher_create(context, &options, &sketcher));
    assert_refused(ssk_sketch(context, sketcher, &all, sketches), SSK_INVALID_DATA,
                   "row 3, column 1: the weight is -0.5");
    assert_refused(ssk_exact(context, &all, 0, &all, 3, SSK_WEIGHTED_JACCARD, &value),
                   SSK_INVALID_DATA, "row 3, column 1");
    ssk_sketcher_free(sketcher);
}

RUN_TESTS(CASE(the_estimate_has_the_mean_and_variance_of_theory),
          CASE(rows_of_unlike_totals_and_sets_are_compared_alike),
          CASE(an_entry_is_the_first_of_all_the_darts), CASE(lsh_finds_the_pairs_with_like_weights),
          CASE(negative_weights_are_refused_and_empty_rows_are_equal))
