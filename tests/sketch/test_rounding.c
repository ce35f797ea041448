/* The precision int8, against its rule in docs/formats.md and against float32. */
#include <float.h>

#include "common/normal.h"
#include "sketch/method.h"
#include "unit.h"

static const char *const methods[] = {"gaussian", "gaussian-8bit", "rademacher"};

static ssk_sketches *sketch_rounded(ssk_options options, const ssk_rows *rows) {
    must(ssk_set_precision(context, "int8"));
    ssk_sketches *made = sketch(options, rows);
    must(ssk_set_precision(context, NULL));
    return made;
}

static int integer_normal(uint32_t word) {
    int exponent;
    int mantissa = (int)(256 * frexpf(fabsf((float)(int32_t)word), &exponent)) - 128;
    int octave = 32 - exponent;
    int magnitude =
        octave >= 15 ? 127 : octave_starts[octave] - (mantissa * octave_falls[octave] + 64) / 128;
    return word >> 31 ? -magnitude : magnitude;
}

static int integer_entry(entry_kind kind, const ssk_sketcher *sketcher, size_t row, size_t column) {
    row_keys keys = sketcher->row_keys;
    column_key key = column_key_at(sketcher->columns, kind == SIGN_ENTRIES ? column / 32 : column);
    if (kind == NORMAL_ENTRIES)
        return integer_normal(coarse_word(keys, row, key));
    if (kind == BYTE_ENTRIES) {
        uint32_t byte = fine_word(keys, row / 64 * 64 + row % 16, key) >> row / 16 % 4 * 8;
        return low_nibble_terms[byte % 16] + high_nibble_terms[byte / 16 % 16];
    }
    uint32_t nibble = fine_word(keys, row, key) >> column % 32 / 4 * 4;
    return (nibble >> 3 ^ (column % 4 < 3 ? nibble >> column % 4 : 0)) & 1 ? -1 : 1;
}

static float tree_sum(const float *x, size_t count) {
    return count == 1 ? fabsf(*x) : tree_sum(x, count / 2) + tree_sum(x + count / 2, count / 2);
}

static float by_the_rule(entry_kind kind, const ssk_sketcher *sketcher, row_view row,
                         size_t output) {
    float total = 0, chunk = 0, steps = kind == SIGN_ENTRIES ? 125 : 127;
    for (size_t first = 0; first < row.count; first += 256) {
        float x[256] = {0}, reach = 0x1p-112f;
        memcpy(x, row.values + first, min_size(256, row.count - first) * sizeof *x);
        for (size_t i = 0; i < 256; i++)
            reach = fmaxf(reach, kind == SIGN_ENTRIES && i % 8 == 0
                                     ? fmaxf(fabsf(x[i]), tree_sum(x + i, 8) / 2)
                                     : fabsf(x[i]));
        long sum = 0;
        for (size_t i = 0; i < 256; i++)
            sum += x[i] == 0 ? 0
                             : lrint((double)x[i] * (steps / reach)) *
                                   integer_entry(kind, sketcher, output, first + i);
        chunk = fmaf((float)sum, reach / steps * entry_unit(kind), chunk);
        if ((first + 256) % 4096 == 0)
            total += chunk, chunk = 0;
    }
    return (total + chunk) * sketcher->scale + 0.0f;
}

static void assert_rule_holds(const ssk_rows *rows, size_t size) {
    ssk_rows sparse = sparse_copy(rows);
    for (entry_kind kind = 0; kind < COUNT_OF(methods); kind++) {
        ssk_options options = options_for(methods[kind], size, random_word());
        ssk_sketcher *sketcher;
        must(ssk_sketcher_create(context, &options, &sketcher));
        float *expected = allocate(rows->count * size, sizeof *expected);
        for (size_t i = 0; i < rows->count * size; i++)
            expected[i] = by_the_rule(kind, sketcher, row_at(rows, i / size), i % size);
        ssk_sketcher_free(sketcher);
        for (isa_index isa = 0; isa < ISA_COUNT; isa++) {
            if (ssk_set_isa(context, known_isas[isa].name))
                continue;
            assert_memory_equal(ssk_codes(sketch_rounded(options, rows)), expected,
                                rows->count * size * sizeof *expected);
            assert_memory_equal(ssk_codes(sketch_rounded(options, &sparse)), expected,
                                rows->count * size * sizeof *expected);
        }
    }
}

TEST(any_shape_follows_the_rule) {
    static const double zero_shares[] = {0, 0.5, 0.9, 0.97, 0.99, 0.998, 0.9997};
    for (size_t trial = 0; trial < 3 * COUNT_OF(zero_shares); trial++) {
        size_t dim = 1 + random_below(trial % 3 ? 9000 : 600);
        ssk_rows rows =
            random_rows(1 + random_below(trial % 3 ? 3 : 35), dim, zero_shares[trial / 3]);
        assert_rule_holds(&rows, 1 + random_below(trial % 2 ? 140 : 20));
    }
}

/* Each row has another kind of block, and its last block is short. */
TEST(extreme_values_follow_the_rule) {
    enum { DIM = 777 };
    static const float scales[] = {0,         -0.0f,     0x1p-149f, 0x1p-130f,
                                   0x1p-118f, 0x1p-112f, 0x1p-100f, 0x1p80f};
    ssk_rows rows = random_rows(COUNT_OF(scales) + 4, DIM, 0.1);
    float *x = (float *)rows.values, *level = x + COUNT_OF(scales) * DIM;
    for (size_t i = 0; i < COUNT_OF(scales) * DIM; i++)
        x[i] *= scales[i / DIM];
    for (size_t i = 0; i < DIM; i++) {
        level[i] = -3;
        level[DIM + i] = i % 256 ? (float)(i % 7) - 2.5f : 127;    /* ties */
        level[2 * DIM + i] *= ldexpf(1, (int)(i / 256) * 40 - 60); /* unlike blocks */
        level[3 * DIM + i] =
            i % 256 < 3 ? 1 + (float)(i % 256) / 4 : 0; /* a full eight, when sparse */
    }
    assert_rule_holds(&rows, 70);
}

TEST(what_is_not_finite_is_refused) {
    static const float values[] = {NAN, INFINITY, -INFINITY, FLT_MAX};
    for (size_t i = 0; i < COUNT_OF(values) * COUNT_OF(methods) * ISA_COUNT; i++) {
        if (ssk_set_isa(context, known_isas[i / 12].name))
            continue;
        ssk_rows dense = random_rows(7, 300, i % 2 ? 0.99 : 0);
        for (size_t column = 290; column < (i % 4 == 3 ? 300 : 291); column++)
            ((float *)dense.values)[5 * 300 + column] = values[i % 4];
        const ssk_rows forms[] = {dense, sparse_copy(&dense)};
        ssk_options options = options_for(methods[i / 4 % 3], 64, 0);
        ssk_sketcher *sketcher;
        ssk_sketches *sketches;
        must(ssk_sketcher_create(context, &options, &sketcher));
        must(ssk_sketches_create(context, sketcher, &sketches));
        must(ssk_set_precision(context, "int8"));
        for (size_t form = 0; form < 2; form++)
            assert_refused(ssk_sketch(context, sketcher, &forms[form], sketches), SSK_INVALID_DATA,
                           "row 5");
        assert_int_equal(ssk_count(sketches), 0);
        ssk_sketches_free(sketches);
        ssk_sketcher_free(sketcher);
    }
}

TEST(the_integer_normals_are_close_to_the_exact_ones) {
    moments entries = {0}, errors = {0};
    for (uint64_t word = 1000; word < UINT32_MAX; word += 4099) {
        double entry = integer_normal((uint32_t)word) / 32.0;
        observe(&entries, entry);
        observe(&errors, entry - normal_from_word((uint32_t)word));
    }
    assert_near(mean_of(entries), 0, 1e-4);
    assert_near(variance_of(entries), 1, 1e-3);
    assert_near(sqrt(variance_of(errors)), 0, 0.013);
}

TEST(normal_rows_stay_near_float32) {
    static const double most[] = {0.02, 0.01, 0.02};
    ssk_rows rows = random_rows(20, 5000, 0);
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        ssk_options options = options_for(methods[m], 256, m);
        ssk_sketches *both = sketch(options, &rows);
        must(ssk_append_sketches(context, both, sketch_rounded(options, &rows)));
        for (size_t row = 0; row < rows.count; row++) {
            double apart = estimate(both, row, rows.count + row, SSK_EUCLIDEAN);
            assert_true(apart > 0 &&
                        apart < most[m] * sqrt(estimate(both, row, row, SSK_INNER_PRODUCT)));
        }
    }
}

TEST(the_sign_forms_keep_the_signs) {
    static const char *const signs[] = {"srp", "srp-8bit", "srp-rademacher"};
    ssk_rows rows = random_rows(9, 700, 0);
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        const float *floats = ssk_codes(sketch_rounded(options_for(methods[m], 512, 3), &rows));
        const uint8_t *bits = ssk_codes(sketch_rounded(options_for(signs[m], 512, 3), &rows));
        for (size_t i = 0; i < rows.count * 512; i++)
            assert_int_equal(bit_at(bits, i), floats[i] >= 0);
    }
}

TEST(other_methods_refuse_by_name) {
    ssk_rows rows = random_rows(3, 64, 0.5);
    assert_refused(ssk_set_precision(context, "int4"), SSK_INVALID_ARGUMENT, "'int4'");
    must(ssk_set_precision(context, "int8"));
    size_t taking = 0;
    for (size_t i = 0; ssk_method_name(i); i++) {
        const char *method = ssk_method_name(i);
        taking += method_has(method, SSK_TAKES_INT8);
        if (method_has(method, SSK_TAKES_INT8) || !has_method(method))
            continue;
        ssk_options options = suited(options_for(method, 64, 0), &rows);
        ssk_sketcher *sketcher;
        ssk_sketches *sketches;
        must(ssk_sketcher_create(context, &options, &sketcher));
        must(ssk_sketches_create(context, sketcher, &sketches));
        assert_refused(ssk_sketch(context, sketcher, &rows, sketches), SSK_INVALID_ARGUMENT,
                       method);
        assert_int_equal(ssk_review_precision(context, method, NULL).verdict, SSK_MEANINGLESS);
        ssk_sketches_free(sketches);
        ssk_sketcher_free(sketcher);
    }
    assert_int_equal(taking, 6);
}

/* All the other values lie just under half a step, so rounding moves these rows by 6%. */
TEST(rounded_sketches_are_known_by_their_rows) {
    ssk_rows rows = random_rows(4, 512, 0), others = random_rows(4, 512, 0);
    for (size_t i = 0; i < 4 * 512; i++) {
        ((float *)rows.values)[i] = copysignf(i % 256 ? 0.49f : 127, rows.values[i]);
        ((float *)others.values)[i] = -rows.values[i];
    }
    const ssk_sketches *made = sketch_rounded(options_for("gaussian-8bit", 256, 0), &rows);
    must(ssk_check_sketched(context, NULL, made, &rows, 0, NULL, SSK_EUCLIDEAN));
    assert_refused(ssk_check_sketched(context, NULL, made, &others, 0, NULL, SSK_EUCLIDEAN),
                   SSK_INCOMPATIBLE, "row 0");
}

static ssk_verdict verdict_on(const char *method, size_t dim, float offset, size_t every) {
    ssk_rows rows = random_rows(50, dim, 0);
    for (size_t i = 0; i < 50 * dim; i++)
        ((float *)rows.values)[i] += i % dim % every ? 0 : offset;
    ssk_rows sparse = sparse_copy(&rows);
    ssk_verdict verdict = ssk_review_precision(context, method, &rows).verdict;
    assert_int_equal(ssk_review_precision(context, method, &sparse).verdict, verdict);
    return verdict;
}

TEST(hidden_differences_are_noticed) {
    assert_int_equal(verdict_on("gaussian", 300, 1000, 1), SSK_FINE);
    must(ssk_set_precision(context, "int8"));
    for (size_t m = 0; m < COUNT_OF(methods); m++)
        for (size_t dim = 20; dim <= 20000; dim *= 10) {
            assert_int_equal(verdict_on(methods[m], dim, 0, 1), SSK_FINE);
            assert_int_equal(verdict_on(methods[m], dim, 3, 1), SSK_FINE);
            assert_int_equal(verdict_on(methods[m], dim, 1000, 1), SSK_DOUBTFUL);
            assert_int_equal(verdict_on(methods[m], dim, 2000, 256), SSK_DOUBTFUL);
        }
}

RUN_TESTS(CASE(any_shape_follows_the_rule), CASE(extreme_values_follow_the_rule),
          CASE(what_is_not_finite_is_refused),
          CASE(the_integer_normals_are_close_to_the_exact_ones),
          CASE(normal_rows_stay_near_float32), CASE(the_sign_forms_keep_the_signs),
          CASE(other_methods_refuse_by_name), CASE(rounded_sketches_are_known_by_their_rows),
          CASE(hidden_differences_are_noticed))
