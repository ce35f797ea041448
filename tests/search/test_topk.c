#include "sketch/estimate.h"
#include "unit.h"

/* Selection by repeated minimum over the pairwise estimates. */
static void check_ranking(const ssk_sketches *base, const ssk_sketches *queries,
                          ssk_measure measure, size_t top) {
    size_t count = ssk_count(base);
    ssk_hit *hits = allocate(ssk_count(queries) * top, sizeof *hits);
    double *keys = allocate(count, sizeof *keys);
    must(ssk_search(context, base, queries, measure, top, hits));
    for (size_t query = 0; query < ssk_count(queries); query++) {
        for (size_t row = 0; row < count; row++) {
            must(ssk_estimate(context, queries, query, base, row, measure, &keys[row]));
            keys[row] = nearness_key(measure, keys[row]);
        }
        for (const ssk_hit *hit = hits + query * top; hit < hits + (query + 1) * top; hit++) {
            size_t best = 0;
            for (size_t row = 0; row < count; row++)
                best = keys[row] < keys[best] ? row : best;
            assert_int_equal(hit->query, query);
            assert_int_equal(hit->row, best);
            assert_near(nearness_key(measure, hit->value), keys[best], 0);
            keys[best] = INFINITY;
        }
    }
}

TEST(every_method_and_measure_ranks_as_its_estimates_do) {
    ssk_rows rows = random_rows(700, 40, 0.4);
    for (size_t row = 5; row < 200; row += 49)
        memset((float *)rows.values + row * rows.dim, 0, rows.dim * sizeof(float));
    for (size_t m = 0; ssk_method_name(m); m++) {
        if (!has_method(ssk_method_name(m)))
            continue;
        ssk_options options = options_for(ssk_method_name(m), 26 + m % 2, m);
        options.bits = strcmp(options.method, "minhash-fast") == 0;
        ssk_rows suitable = rows_for(options.method, rows);
        const ssk_sketches *base = sketch(options, &suitable);
        ssk_sketches queries = ssk_view(base, 100, 9);
        for (ssk_measure measure = 0; ssk_measure_name(measure); measure++)
            if (ssk_supports(base, measure))
                check_ranking(base, &queries, measure, 400);
    }
}

TEST(every_isa_thread_count_and_code_length_agrees) {
    static const size_t sizes[] = {8, 64, 256, 1000, 1024, 5000};
    ssk_rows rows = random_rows(1500, 12, 0.2);
    for (size_t i = 0; i < 2 * COUNT_OF(sizes); i++) {
        ssk_options options =
            options_for(i % 2 ? "minhash" : "srp", sizes[i / 2] / (i % 2 ? 8 : 1), 0);
        options.bits = i % 4 == 1 ? 1 + i / 4 : 0;
        const ssk_sketches *base = sketch(options, &rows);
        for (size_t isa = 0; ssk_isa_name(isa); isa++) {
            if (ssk_set_isa(context, ssk_isa_name(isa)) != SSK_OK)
                continue;
            must(ssk_set_threads(context, 1 + (i + isa) % 3));
            ssk_sketches one = ssk_view(base, 3, 1), many = ssk_view(base, 3, i ? 10 : 300);
            check_ranking(base, &one, SSK_AGREEMENT, 40);
            check_ranking(base, &many, SSK_AGREEMENT, 5);
        }
    }
}

/* The screen in floats must drop nothing, whatever the scale and however far the origin. */
TEST(precise_queries_rank_as_their_estimates_do) {
    static const struct {
        size_t size;
        float scale, offset;
    } cases[] = {{64, 1, 0},      {1, 1, 3},      {200, 1, 1e4f}, {832, 1e-9f, 2},
                 {64, 1e-30f, 1}, {64, 1e30f, 1}, {4500, 1, 1}};
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        ssk_rows rows = random_rows(c % 2 ? 1024 : 1100, 24, 0), asked = slice_rows(&rows, 90, 7);
        for (size_t i = 0; i < entry_count(&rows); i++)
            ((float *)rows.values)[i] =
                i / 24 % 47
                    ? (rows.values[i] * (float)(1 + i / 24 % 3) + cases[c].offset) * cases[c].scale
                    : 0;
        const ssk_sketches *base = sketch(options_for("rabitq", cases[c].size, c), &rows);
        const ssk_sketches *many = queries_for(base, &asked), one = ssk_view(many, 1, 1);
        for (size_t isa = 0; ssk_isa_name(isa); isa++)
            for (ssk_measure measure = SSK_ANGLE;
                 measure <= SSK_EUCLIDEAN && ssk_set_isa(context, ssk_isa_name(isa)) == SSK_OK;
                 measure++) {
                must(ssk_set_threads(context, 1 + (c + isa) % 3));
                check_ranking(base, many, measure, 5);
                check_ranking(base, &one, measure, 70);
                check_ranking(many, c ? many : base, measure, 3);
            }
    }
}

/* Likewise for the screens of floats and of signs with norms, and the merging of short entries. */
TEST(blocked_scans_rank_as_their_estimates_do) {
    static const struct {
        const char *method;
        size_t size, bits;
    } kinds[] = {{"rademacher", 3, 0}, {"rademacher", 128, 0}, {"rademacher", 301, 0},
                 {"srp", 64, 0},       {"srp", 190, 0},        {"minhash", 5, 2},
                 {"minhash", 128, 3},  {"minhash", 200, 4},    {"minhash", 64, 8},
                 {"minhash", 33, 16}};
    static const float scales[] = {1, 1e-30f, 1e-11f, 1e11f, 1e30f};
    for (size_t c = 0; c < 3 * COUNT_OF(kinds); c++) {
        ssk_rows rows = random_rows(1100, 24, 0.3);
        for (size_t i = 0; i < entry_count(&rows); i++) {
            float *value = (float *)rows.values + i;
            *value = i / 24 % 97 == 1 ? 0 : c % 3 == 1 && *value != 0 ? *value + 1000 : *value;
            *value *= c % 3 == 2 ? scales[i / 24 % COUNT_OF(scales)] : 1;
        }
        ssk_options options = options_for(kinds[c / 3].method, kinds[c / 3].size, c);
        options.bits = kinds[c / 3].bits;
        const ssk_sketches *base = sketch(options, &rows), many = ssk_view(base, 95, 19),
                           few = ssk_view(base, 96, 3);
        for (ssk_measure measure = 0; ssk_measure_name(measure); measure++) {
            if (!ssk_supports(base, measure))
                continue;
            must(ssk_set_isa(context, (c + measure) % 3 ? NULL : "scalar"));
            must(ssk_set_threads(context, 1 + measure % 2));
            check_ranking(base, &many, measure, 6);
            check_ranking(base, &few, measure, 30);
        }
    }
}

TEST(ties_go_to_the_lower_row) {
    ssk_rows rows = random_rows(5000, 3, 1);
    const ssk_sketches *base = sketch(options_for("srp", 256, 0), &rows);
    ssk_sketches queries = ssk_view(base, 4000, 20);
    ssk_hit *hits = allocate(20 * 1000, sizeof *hits);
    for (size_t isa = 0; ssk_isa_name(isa); isa++)
        for (size_t threads = 1; threads <= 4 && ssk_set_isa(context, ssk_isa_name(isa)) == SSK_OK;
             threads++)
            for (size_t top = 10; top <= 1000; top *= 100) {
                must(ssk_set_threads(context, threads));
                must(ssk_search(context, base, &queries, SSK_COSINE, top, hits));
                for (size_t i = 0; i < 20 * top; i++)
                    assert_int_equal(hits[i].row, i % top);
            }
    assert_refused(ssk_search(context, base, &queries, SSK_COSINE, 5001, hits),
                   SSK_INVALID_ARGUMENT, "5001");
}

TEST(rescoring_in_batches_gives_exact_values_in_order) {
    enum { ROWS = 60 };
    ssk_rows dense = rows_for("minhash-weighted", random_rows(ROWS, 20, 0.3)),
             sparse = sparse_copy(&dense), query = slice_rows(&dense, 7, 1);
    ssk_rows front = slice_rows(&dense, 0, 25), back = slice_rows(&sparse, 25, ROWS - 25);
    for (ssk_measure measure = 0; ssk_measure_name(measure); measure++) {
        ssk_hit hits[ROWS];
        for (size_t i = 0; i < ROWS; i++)
            hits[i] = (ssk_hit){.row = ROWS - 1 - i, .value = NAN};
        must(ssk_rescore(context, &front, 0, &query, measure, hits, ROWS));
        must(ssk_rescore(context, &back, 25, &query, measure, hits, ROWS));
        ssk_sort_hits(hits, ROWS, measure);
        for (size_t i = 0; i < ROWS; i++) {
            assert_near(hits[i].value, exact(&dense, 7, hits[i].row, measure), 1e-9);
            assert_true(i == 0 || nearness_key(measure, hits[i - 1].value) <=
                                      nearness_key(measure, hits[i].value));
        }
    }
}

TEST(exact_values_match_a_worked_example) {
    const float values[] = {3, 4, 0, 0, 0, 4, 3, 0};
    const double expected[] = {acos(0.64), 0.64, 16, sqrt(18), 1.0 / 3, 0.5, 0.4, 0.5};
    ssk_rows dense = ssk_dense_rows(values, 2, 4), sparse = sparse_copy(&dense);
    for (ssk_measure measure = 0; ssk_measure_name(measure); measure++) {
        assert_near(exact(&dense, 0, 1, measure), expected[measure], 1e-12);
        assert_near(exact(&sparse, 0, 1, measure), expected[measure], 1e-12);
    }
}

TEST(agreement_needs_both_rows_within_the_columns) {
    ssk_rows dense = random_rows(1, 4, 0), set = integer_runs((uint64_t[]){2}, 1, 9);
    double value;
    assert_refused(ssk_exact(context, &dense, 0, &set, 0, SSK_AGREEMENT, &value), SSK_INVALID_DATA,
                   "index 4 lies outside the 4 columns");
    assert_refused(ssk_rescore(context, &set, 0, &dense, SSK_AGREEMENT, &(ssk_hit){0}, 1),
                   SSK_INVALID_DATA, "outside");
    must(ssk_exact(context, &dense, 0, &set, 0, SSK_JACCARD, &value));
    assert_near(value, 2.0 / 11, 1e-15);
}

/* Every other row is damaged, so reading any would fail. */
TEST(rescoring_reads_only_the_rows_that_are_hit) {
    ssk_rows dense = random_rows(50, 20, 0), rows = sparse_copy(&dense);
    for (size_t row = 0; row < rows.count; row++)
        ((uint64_t *)rows.indices)[20 * row] += row == 7 ? 0 : 99;
    ssk_hit hit = {.query = 3, .row = 7};
    must(ssk_rescore(context, &rows, 0, &dense, SSK_COSINE, &hit, 1));
    assert_near(hit.value, exact(&dense, 3, 7, SSK_COSINE), 1e-9);
    hit.row = 8;
    assert_refused(ssk_rescore(context, &rows, 0, &dense, SSK_COSINE, &hit, 1), SSK_INVALID_DATA,
                   "row 8: index 118");
}

RUN_TESTS(CASE(agreement_needs_both_rows_within_the_columns),
          CASE(rescoring_reads_only_the_rows_that_are_hit),
          CASE(every_method_and_measure_ranks_as_its_estimates_do),
          CASE(every_isa_thread_count_and_code_length_agrees),
          CASE(precise_queries_rank_as_their_estimates_do),
          CASE(blocked_scans_rank_as_their_estimates_do), CASE(ties_go_to_the_lower_row),
          CASE(rescoring_in_batches_gives_exact_values_in_order),
          CASE(exact_values_match_a_worked_example))
