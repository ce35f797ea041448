/* What the API refuses, and what it defines at the edges. */
#include "unit.h"

/* Checks that a refused batch leaves nothing behind. */
static ssk_status try_sketch(ssk_options options, const ssk_rows *rows) {
    ssk_sketcher *sketcher;
    ssk_sketches *sketches;
    TRY(ssk_sketcher_create(context, &options, &sketcher));
    must(ssk_sketches_create(context, sketcher, &sketches));
    ssk_status status = ssk_sketch(context, sketcher, rows, sketches);
    assert_int_equal(ssk_count(sketches), status ? 0 : rows->count);
    ssk_sketches_free(sketches);
    ssk_sketcher_free(sketcher);
    return status;
}

TEST(nan_and_infinity_are_refused_by_row) {
    for (size_t m = 0; ssk_method_name(m); m++)
        for (size_t kind = 0; kind < 2 && has_method(ssk_method_name(m)); kind++) {
            ssk_rows dense = random_rows(20, 100, 0);
            ssk_options options = suited(options_for(ssk_method_name(m), 40, 0), &dense);
            ((float *)dense.values)[1307] = kind ? -INFINITY : NAN;
            ssk_rows sparse = sparse_copy(&dense);
            const char *place = kind ? "row 13, column 7: the value is infinite"
                                     : "row 13, column 7: the value is NaN";
            assert_refused(try_sketch(options, &dense), SSK_INVALID_DATA, place);
            assert_refused(try_sketch(options, &sparse), SSK_INVALID_DATA, place);
        }
    const float values[] = {1, NAN};
    assert_refused(ssk_pack_signs(context, values, 2, (uint8_t[1]){0}), SSK_INVALID_DATA,
                   "value 1");
}

TEST(overflow_is_refused) {
    const float values[] = {1, 1, 3e38f, 3e38f};
    ssk_rows rows = ssk_dense_rows(values, 2, 2);
    assert_refused(try_sketch(options_for("srp-rademacher", 64, 0), &rows), SSK_INVALID_DATA,
                   "row 1: its sums overflow");
}

TEST(zero_vectors_and_empty_sets_are_defined) {
    const float values[] = {0, 0, 0, 0, -0.0f, 0, 0, 3, 4};
    ssk_rows rows = ssk_dense_rows(values, 3, 3);
    for (size_t m = 0; ssk_method_name(m); m++) {
        if (!has_method(ssk_method_name(m)))
            continue;
        const ssk_sketches *sketches = sketch(options_for(ssk_method_name(m), 64, 0), &rows);
        const char *codes = ssk_codes(sketches);
        assert_memory_equal(codes, codes + ssk_code_bytes(sketches), ssk_code_bytes(sketches));
        for (size_t other = 1; other < 3; other++)
            for (ssk_measure measure = SSK_ANGLE; measure <= SSK_JACCARD; measure++)
                if (ssk_supports(sketches, measure) && (measure != SSK_EUCLIDEAN || other == 1))
                    assert_near(estimate(sketches, 0, other, measure),
                                exact(&rows, 0, other, measure), 0);
    }
    assert_near(exact(&rows, 0, 1, SSK_JACCARD), 1, 0);
    assert_near(exact(&rows, 0, 2, SSK_JACCARD), 0, 0);
    assert_near(exact(&rows, 0, 2, SSK_ANGLE), M_PI / 2, 0);
}

/* Anything that took time or memory in dim would never finish. */
TEST(sparse_rows_cost_nothing_in_dim) {
    static const char *const methods[] = {
        "gaussian", "rademacher",   "countsketch", "countsketch-rotated", "srp", "cssrp",
        "minhash",  "minhash-fast", "priority",    "priority-weighted"};
    uint64_t offsets[] = {0, 10}, indices[10];
    for (size_t i = 0; i < 10; i++)
        indices[i] = random_word() >> 24;
    ssk_rows row =
        ssk_sparse_rows(offsets, indices, random_rows(1, 10, 0).values, 1, UINT64_C(1) << 40);
    for (size_t m = 0; m < COUNT_OF(methods); m++)
        assert_near(estimate(sketch(options_for(methods[m], 1000, 0), &row), 0, 0, SSK_COSINE), 1,
                    1e-9);
}

/* The stretches differ in density, so a row has lone entries, crowded buckets and long chunks. */
TEST(uneven_sparse_rows_have_the_bytes_of_dense_ones) {
    static const char *const methods[] = {"countsketch", "countsketch-rotated", "hadamard"};
    static const size_t sizes[] = {3, 256, 1000, 8192}, gaps[] = {40000, 9000, 1, 400, 9000, 100};
    enum { DIM = 1 << 22, STRETCH_ENTRIES = 700 };
    float *values = memset(allocate(DIM, sizeof *values), 0, DIM * sizeof *values);
    for (size_t column = 0, i = 0; i < COUNT_OF(gaps); i++)
        for (size_t entry = 0; entry < (gaps[i] > 1000 ? 80 : STRETCH_ENTRIES); entry++)
            values[(column += 1 + random_word() % gaps[i]) % DIM] =
                (float)(random_word() % 999) / 7;
    ssk_rows dense = ssk_dense_rows(values, 1, DIM), sparse = sparse_copy(&dense);
    for (size_t m = 0; m < COUNT_OF(methods); m++)
        for (size_t s = 0; s < COUNT_OF(sizes); s++) {
            ssk_options options = options_for(methods[m], sizes[s], 1);
            assert_memory_equal(ssk_codes(sketch(options, &sparse)),
                                ssk_codes(sketch(options, &dense)), sizes[s] * sizeof(float));
        }
}

/* The chunk of the highest columns has no end that 64 bits could hold. */
TEST(the_last_chunk_is_summed_like_any_other) {
    enum { COUNT = 600, SIZE = 100 };
    uint64_t offsets[] = {0, COUNT}, indices[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        indices[i] = UINT64_MAX - COUNT + i;
    ssk_rows whole = ssk_set_rows(offsets, indices, 1);
    ssk_rows thirds = ssk_set_rows((uint64_t[]){0, 200, 400, COUNT}, indices, 3);
    const float *expected = ssk_codes(sketch(options_for("countsketch", SIZE, 1), &thirds));
    const float *found = ssk_codes(sketch(options_for("countsketch", SIZE, 1), &whole));
    for (size_t i = 0; i < SIZE; i++)
        assert_near(found[i], expected[i] + expected[SIZE + i] + expected[2 * (size_t)SIZE + i], 0);
}

TEST(order_and_repeats_do_not_change_a_set) {
    ssk_rows sets = ssk_set_rows((uint64_t[]){0, 3, 8}, (uint64_t[]){1, 5, 9, 9, 1, 5, 1, 9}, 2);
    sets.dim = 10;
    for (size_t m = 0; ssk_method_name(m); m++) {
        if (!has_method(ssk_method_name(m)))
            continue;
        const ssk_sketches *sketches = sketch(options_for(ssk_method_name(m), 4, 0), &sets);
        const char *codes = ssk_codes(sketches);
        assert_memory_equal(codes, codes + ssk_code_bytes(sketches), ssk_code_bytes(sketches));
    }
}

TEST(malformed_rows_are_refused) {
    ssk_options options = options_for("gaussian", 8, 0);
    const float values[] = {1, 2, 3};
    ssk_rows twice = ssk_sparse_rows((uint64_t[]){0, 1, 3}, (uint64_t[]){0, 4, 4}, values, 2, 0);
    ssk_rows outside = ssk_sparse_rows((uint64_t[]){0, 3}, (uint64_t[]){0, 1, 9}, values, 1, 9);
    ssk_rows backwards = ssk_sparse_rows((uint64_t[]){0, 2, 1}, (uint64_t[]){0, 1}, values, 2, 0);
    ssk_rows dense = ssk_dense_rows(values, 1, 3), none = ssk_dense_rows(NULL, 0, 0);
    assert_refused(try_sketch(options, &twice), SSK_INVALID_DATA, "row 1: an index appears twice");
    assert_refused(try_sketch(options, &outside), SSK_INVALID_DATA, "index 9");
    outside.indices = (uint64_t[]){9, 0, 1};
    assert_refused(try_sketch(options, &outside), SSK_INVALID_DATA, "index 9");
    assert_refused(try_sketch(options, &backwards), SSK_INVALID_DATA, "row 1: the offsets");
    assert_int_equal(try_sketch(options, &none), SSK_OK);
    options.dim = 4;
    assert_refused(try_sketch(options, &dense), SSK_INCOMPATIBLE, "3 columns, not 4");
}

TEST(bad_options_are_refused) {
    static const struct {
        ssk_options options;
        const char *words;
    } cases[] = {
        {{.method = "sqrp", .size = 8}, "unknown method 'sqrp'"},
        {{.method = "srp"}, "'size'"},
        {{.method = "srp", .size = 1 << 25}, "'size'"},
        {{.method = "srp", .size = 8, .bits = 4}, "srp takes no 'bits'"},
        {{.method = "minhash", .size = 8, .bits = 5}, "'bits' must be"},
        {{.method = "cssrp", .size = 8, .nonzeros = 9}, "'nonzeros' is 9"},
        {{.method = "flyhash", .size = 8}, "needs 'dim'"},
        {{.method = "mle", .size = 8, .dim = 3}, "needs a reference"},
    };
    ssk_rows rows = random_rows(1, 3, 0);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ssk_options options = cases[i].options;
        assert_refused(try_sketch(options, &rows), SSK_INVALID_ARGUMENT, "_INIT");
        options.struct_size = sizeof options;
        assert_refused(try_sketch(options, &rows), SSK_INVALID_ARGUMENT, cases[i].words);
    }
}

TEST(options_from_other_releases_work) {
    struct {
        ssk_options known;
        uint64_t added;
    } newer = {options_for("simhash", 8, 0), 0};
    ssk_sketcher *sketcher;
    newer.known.struct_size = sizeof newer;
    must(ssk_sketcher_create(context, &newer.known, &sketcher));
    ssk_sketcher_free(sketcher);
    newer.added = 1;
    assert_refused(ssk_sketcher_create(context, &newer.known, &sketcher), SSK_UNSUPPORTED, "newer");
    newer.known.bits = 77;
    newer.known.struct_size = offsetof(ssk_options, bits);
    must(ssk_sketcher_create(context, &newer.known, &sketcher));
    ssk_sketcher_free(sketcher);
}

TEST(unlike_sketches_are_not_compared) {
    ssk_rows rows = random_rows(2, 10, 0), other = random_rows(2, 10, 0);
    const ssk_sketches *base = sketch(options_for("srp", 64, 1), &rows);
    const ssk_options unlike[] = {options_for("cssrp", 64, 1), options_for("srp", 63, 1),
                                  options_for("srp", 64, 2)};
    static const char *const words[] = {"method", "size", "seed"};
    double value;
    for (size_t i = 0; i < COUNT_OF(unlike); i++)
        assert_refused(
            ssk_estimate(context, base, 0, sketch(unlike[i], &rows), 0, SSK_ANGLE, &value),
            SSK_INCOMPATIBLE, words[i]);
    assert_refused(ssk_estimate(context, sketch(options_for("mle", 8, 0), &rows), 0,
                                sketch(options_for("mle", 8, 0), &other), 0, SSK_ANGLE, &value),
                   SSK_INCOMPATIBLE, "reference");
    assert_refused(ssk_estimate(context, base, 0, base, 1, SSK_JACCARD, &value), SSK_UNSUPPORTED,
                   "only angle, cosine");
    assert_refused(ssk_estimate(context, base, 0, base, 2, SSK_ANGLE, &value), SSK_INVALID_ARGUMENT,
                   "no row 2");
}

static size_t shingles(const char *text, ssk_shingle_unit unit, size_t width, uint64_t *elements) {
    size_t count;
    must(ssk_shingle(context, text, strlen(text), unit, width, elements, &count));
    return count;
}

TEST(shingles_ignore_spacing_but_not_order) {
    uint64_t a[64], b[64];
    assert_int_equal(shingles("one two three one two three", SSK_WORDS, 2, a), 3);
    assert_int_equal(shingles("\tthree  one\xc2\xa0two\r\nthree ", SSK_WORDS, 2, b), 3);
    assert_memory_equal(a, b, 3 * sizeof *a);
    assert_int_equal(shingles("a b", SSK_WORDS, 5, a), 1);
    assert_int_equal(shingles("b a", SSK_WORDS, 5, b), 1);
    assert_int_not_equal(a[0], b[0]);
    assert_int_equal(shingles(" d\xc3\xa9j\xc3\xa0  vu", SSK_CHARACTERS, 3, a), 5);
    assert_int_equal(shingles(" \n", SSK_CHARACTERS, 3, a), 0);
}

TEST(few_elements_among_many_zeros_or_repeats_give_the_same_code) {
    ssk_rows dense = random_rows(1, 5000, 0.998), sparse = sparse_copy(&dense);
    ssk_rows repeats = integer_runs((uint64_t[]){0}, 1, 3000);
    for (size_t i = 0; i < 3000; i++)
        ((uint64_t *)repeats.indices)[i] = sparse.indices[i % entry_count(&sparse)];
    ssk_options options = options_for("minhash-fast", 128, 0);
    assert_memory_equal(ssk_codes(sketch(options, &dense)), ssk_codes(sketch(options, &sparse)),
                        512);
    assert_memory_equal(ssk_codes(sketch(options, &repeats)), ssk_codes(sketch(options, &sparse)),
                        512);
}

RUN_TESTS(CASE(few_elements_among_many_zeros_or_repeats_give_the_same_code),
          CASE(nan_and_infinity_are_refused_by_row), CASE(overflow_is_refused),
          CASE(zero_vectors_and_empty_sets_are_defined), CASE(sparse_rows_cost_nothing_in_dim),
          CASE(uneven_sparse_rows_have_the_bytes_of_dense_ones),
          CASE(the_last_chunk_is_summed_like_any_other),
          CASE(order_and_repeats_do_not_change_a_set), CASE(malformed_rows_are_refused),
          CASE(bad_options_are_refused), CASE(options_from_other_releases_work),
          CASE(unlike_sketches_are_not_compared), CASE(shingles_ignore_spacing_but_not_order))
