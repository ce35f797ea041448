/* RaBitQ's estimator, its error bound, and reranking by that bound. */
#include "sketch/rabitq.h"
#include "unit.h"

/* The residuals have a cosine of 0.5. `filled` columns are not zero. */
static ssk_rows related_pair(size_t dim, size_t filled) {
    ssk_rows rows = random_rows(2, dim, 0);
    float *values = (float *)rows.values;
    for (size_t i = 0; i < dim; i++) {
        values[i] = i < filled ? values[i] : 0;
        values[dim + i] = i < filled ? 0.5f * values[i] + 0.866f * values[dim + i] : 0;
    }
    return rows;
}

/* An ideal rotation leaves an error of variance (pi / 2 - 1) |r|² |s|² sin² / K. Lengths just
 * below a power of two are the hard case for overlapping transforms. */
TEST(the_inner_product_is_unbiased_and_errs_as_under_an_ideal_rotation) {
    static const size_t shapes[][2] = {{256, 256}, {256, 2}, {300, 300}, {784, 10},
                                       {960, 400}, {960, 2}, {100, 100}, {255, 255}};
    for (size_t s = 0; s < COUNT_OF(shapes); s++) {
        ssk_rows pair = related_pair(shapes[s][0], shapes[s][1]);
        ssk_options options = options_for("rabitq", s % 2 ? pair.dim : 0, 0);
        options.reference = allocate(pair.dim, sizeof(float));
        double cosine = exact(&pair, 0, 1, SSK_COSINE), value,
               size = (double)(s % 2 ? pair.dim : round_up(pair.dim, 64));
        moments cosines = {0};
        for (; options.seed < 1000; options.seed++) {
            const ssk_sketches *base = sketch(options, &pair);
            must(ssk_estimate(context, base, 0, queries_for(base, &pair), 1, SSK_INNER_PRODUCT,
                              &value));
            observe(&cosines, value / sqrt(squared_norm_at(base, 0) * squared_norm_at(base, 1)));
        }
        assert_mean(cosines, cosine);
        assert_variance(cosines, (M_PI_2 - 1) * (1 - cosine * cosine) / size);
    }
}

TEST(fewer_bits_than_columns_stay_unbiased_about_a_centre) {
    ssk_rows rows = random_rows(3, 200, 0);
    for (size_t i = 0; i < entry_count(&rows); i++)
        ((float *)rows.values)[i] += (float)(i % 200 % 7);
    moments products = {0}, squares = {0};
    for (uint64_t seed = 0; seed < 1500; seed++) {
        const ssk_sketches *base = sketch(options_for("rabitq", 50, seed), &rows),
                           *queries = queries_for(base, &rows);
        double value;
        must(ssk_estimate(context, queries, 0, base, 1, SSK_INNER_PRODUCT, &value));
        observe(&products, value);
        must(ssk_estimate(context, queries, 0, base, 1, SSK_EUCLIDEAN, &value));
        observe(&squares, value * value);
    }
    assert_mean(products, exact(&rows, 0, 1, SSK_INNER_PRODUCT));
    assert_mean(squares, pow(exact(&rows, 0, 1, SSK_EUCLIDEAN), 2));
}

enum { ROWS = 2000, QUERIES = 40, TOP = 10, DIM = 128 };

/* Rows near a subspace of 12 dimensions, as real data is, and then the queries. */
static ssk_rows shifted_rows(float offset, bool vary_lengths) {
    ssk_rows axes = random_rows(12, DIM, 0), rows = random_rows(ROWS + QUERIES, DIM, 0);
    for (float *row = (float *)rows.values; row < rows.values + entry_count(&rows); row += DIM) {
        for (size_t axis = 0; axis < axes.count; axis++) {
            float weight = (float)random_normal();
            for (size_t i = 0; i < DIM; i++)
                row[i] += weight * axes.values[axis * DIM + i];
        }
        float scale = vary_lengths ? (float)exp(2 * random_normal()) : 1;
        for (size_t i = 0; i < DIM; i++)
            row[i] = (row[i] + offset) * scale;
    }
    return rows;
}

static double recall_of(const ssk_rows *all, const ssk_hit *hits, ssk_measure measure) {
    double found = 0, *keys = allocate(ROWS, sizeof *keys);
    for (size_t query = 0; query < QUERIES; query++) {
        for (size_t row = 0; row < ROWS; row++)
            keys[row] = nearness_key(measure, exact(all, ROWS + query, row, measure));
        for (const ssk_hit *hit = hits + query * TOP; hit < hits + (query + 1) * TOP; hit++) {
            size_t nearer = 0;
            for (size_t row = 0; row < ROWS; row++)
                nearer += keys[row] < keys[hit->row];
            found += nearer < TOP;
        }
    }
    return found / (QUERIES * TOP);
}

static double searched_recall(const char *method, const ssk_rows *all, ssk_measure measure) {
    ssk_rows rows = slice_rows(all, 0, ROWS), asked = slice_rows(all, ROWS, QUERIES);
    const ssk_sketches *base = sketch(options_for(method, DIM, 0), &rows);
    ssk_hit hits[QUERIES * TOP];
    must(ssk_search(context, base, queries_for(base, &asked), measure, TOP, hits));
    return recall_of(all, hits, measure);
}

TEST(recall_survives_a_far_origin_and_unlike_lengths) {
    ssk_rows centred = shifted_rows(0, false), far = shifted_rows(1000, false),
             scaled = shifted_rows(10, true);
    double usual = searched_recall("rabitq", &centred, SSK_EUCLIDEAN);
    assert_true(usual > searched_recall("srp", &centred, SSK_EUCLIDEAN) + 0.1);
    assert_true(searched_recall("srp", &far, SSK_EUCLIDEAN) < 0.1);
    assert_near(searched_recall("rabitq", &far, SSK_EUCLIDEAN), usual, 0.07);
    assert_near(searched_recall("rabitq", &far, SSK_COSINE), usual, 0.07);
    assert_near(searched_recall("rabitq", &scaled, SSK_COSINE), usual, 0.07);
}

TEST(reranking_is_nearly_exact_from_few_rows_however_it_is_shared) {
    ssk_rows all = shifted_rows(3, false), rows = slice_rows(&all, 0, ROWS),
             asked = slice_rows(&all, ROWS, QUERIES);
    const ssk_sketches *base = sketch(options_for("rabitq", 0, 0), &rows),
                       *queries = queries_for(base, &asked);
    for (ssk_measure measure = SSK_ANGLE; measure <= SSK_EUCLIDEAN; measure++) {
        ssk_hit whole[QUERIES * TOP], streamed[QUERIES * TOP];
        uint64_t rescored = 0, again = 0;
        must(ssk_set_isa(context, NULL));
        must(ssk_set_threads(context, 1));
        must(ssk_rerank(context, base, &rows, 0, queries, &asked, measure, TOP, whole, &rescored));
        assert_true(recall_of(&all, whole, measure) > 0.98);
        assert_true(rescored >= QUERIES * TOP && rescored <= QUERIES * ROWS / 8);
        for (size_t i = 0; i < QUERIES * TOP; i++)
            assert_near(whole[i].value, exact(&all, ROWS + i / TOP, whole[i].row, measure), 0);
        must(ssk_set_isa(context, "scalar"));
        must(ssk_set_threads(context, 3));
        for (size_t first = 0, step = 3; first < ROWS; first += step, step *= 3) {
            ssk_rows batch = slice_rows(&rows, first, min_size(step, ROWS - first));
            must(ssk_rerank(context, base, &batch, first, queries, &asked, measure, TOP, streamed,
                            &again));
        }
        assert_memory_equal(whole, streamed, sizeof whole);
        assert_int_equal(rescored, again);
    }
}

TEST(misuse_is_refused) {
    ssk_rows rows = random_rows(5, 70, 0), few = slice_rows(&rows, 0, 2);
    ssk_sketches *base = sketch(options_for("rabitq", 0, 0), &rows),
                 *queries = queries_for(base, &rows);
    const ssk_sketches *signs = sketch(options_for("srp", 64, 0), &rows);
    ssk_hit hits[5] = {{.row = 9}};
    char bytes[4096];
    assert_int_equal(ssk_sketches_options(base)->size, 128);
    assert_refused(ssk_save(context, queries, bytes, sizeof bytes), SSK_INVALID_ARGUMENT,
                   "cannot be saved");
    assert_refused(ssk_append_sketches(context, base, queries), SSK_INCOMPATIBLE, "precise");
    assert_refused(ssk_check_compatible(context, base, sketch(options_for("rabitq", 0, 0), &few)),
                   SSK_INCOMPATIBLE, "centre");
    assert_refused(ssk_rerank(context, base, &rows, 0, base, &rows, SSK_COSINE, 1, hits, NULL),
                   SSK_INVALID_ARGUMENT, "ssk_queries_create");
    assert_refused(ssk_rerank(context, signs, &rows, 0, signs, &rows, SSK_COSINE, 1, hits, NULL),
                   SSK_UNSUPPORTED, "no error bound");
    assert_refused(ssk_rerank(context, base, &rows, 1, queries, &rows, SSK_COSINE, 1, hits, NULL),
                   SSK_INVALID_ARGUMENT, "5 rows from row 1");
    assert_refused(ssk_rerank(context, base, &few, 1, queries, &rows, SSK_COSINE, 1, hits, NULL),
                   SSK_INVALID_ARGUMENT, "earlier rows");
    assert_refused(ssk_rerank(context, base, &rows, 0, queries, &few, SSK_COSINE, 1, hits, NULL),
                   SSK_INCOMPATIBLE, "5 queries");
    ((float *)rows.values)[71] = NAN;
    assert_refused(ssk_rerank(context, base, &rows, 0, queries, &rows, SSK_COSINE, 1, hits, NULL),
                   SSK_INVALID_DATA, "row 1, column 1");
}

RUN_TESTS(CASE(the_inner_product_is_unbiased_and_errs_as_under_an_ideal_rotation),
          CASE(fewer_bits_than_columns_stay_unbiased_about_a_centre),
          CASE(recall_survives_a_far_origin_and_unlike_lengths),
          CASE(reranking_is_nearly_exact_from_few_rows_however_it_is_shared),
          CASE(misuse_is_refused))
