/* RaBitQ with several bits a value: its levels, its estimator and its search. */
#include "sketch/rabitq.h"
#include "sketch/rotation.h"
#include "unit.h"

static ssk_options with_bits(size_t bits, size_t size, uint64_t seed) {
    ssk_options options = options_for("rabitq", size, seed);
    options.bits = bits;
    return options;
}

/* As docs/formats.md lays it out, one bit at a time. */
static double half_integer(const ssk_sketches *sketches, size_t row, size_t index) {
    double magnitude = 0.5;
    for (size_t plane = 0; plane + 1 < sketches->options.bits; plane++)
        magnitude += bit_at(refinement_at(sketches, row) + 4 + plane * sketches->code_bytes, index)
                     << plane;
    return bit_at(code_at(sketches, row), index) ? magnitude : -magnitude;
}

/* About the origin, a residual is the row itself. */
static const float *rotated(const ssk_sketches *sketches, const ssk_rows *rows, size_t row) {
    ssk_sketcher *sketcher;
    rotation rotation;
    size_t length = rotated_length(&sketches->options);
    float *values = memcpy(allocate(length, sizeof *values), rows->values + row * rows->dim,
                           rows->dim * sizeof *values);
    must(ssk_sketcher_create(context, &sketches->options, &sketcher));
    must(ssk_make_rotation(context, sketcher, length, &rotation));
    ssk_rotate(context->kernels, &rotation, values, row_at(rows, row));
    ssk_sketcher_free(sketcher);
    return values;
}

/* The squared sine of the angle between the values and their levels. */
static double error_of(const float *values, const double *levels, size_t count) {
    double across = 0, own = 0, theirs = 0;
    for (size_t i = 0; i < count; i++) {
        across += values[i] * levels[i];
        own += square_of(values[i]);
        theirs += square_of(levels[i]);
    }
    return 1 - square_of(across) / (own * theirs);
}

static double least_error(const float *values, size_t count, size_t bits) {
    double *levels = allocate(count, sizeof *levels), steps = 1 << (bits - 1), least = 1;
    for (int hundredths = 120; hundredths < 500; hundredths++) {
        for (size_t i = 0; i < count; i++)
            levels[i] = clamp(floor(values[i] * steps * 100 / hundredths), -steps, steps - 1) + 0.5;
        least = fmin(least, error_of(values, levels, count));
    }
    return least;
}

TEST(the_levels_are_nearly_as_close_as_under_the_best_step) {
    enum { COUNT = 20, SIZE = 256 };
    ssk_rows rows = random_rows(COUNT, SIZE, 0);
    for (size_t bits = 2; bits <= MOST_VALUE_BITS; bits++) {
        ssk_options options = with_bits(bits, 0, bits);
        options.reference = allocate(SIZE, sizeof(float));
        const ssk_sketches *base = sketch(options, &rows);
        double errors = 0, least = 0, levels[SIZE];
        for (size_t row = 0; row < COUNT; row++) {
            const float *values = rotated(base, &rows, row);
            for (size_t i = 0; i < SIZE; i++)
                levels[i] = half_integer(base, row, i);
            errors += error_of(values, levels, SIZE);
            least += least_error(values, SIZE, bits);
        }
        assert_true(errors < 1.05 * least);
    }
}

TEST(the_estimates_follow_their_definition) {
    static const size_t sizes[] = {1, 77, 512, 1100};
    ssk_rows rows = random_rows(2, 300, 0);
    for (size_t c = 0; c < 7 * COUNT_OF(sizes); c++) {
        ssk_options options = with_bits(2 + c % 7, sizes[c / 7], c);
        options.reference = allocate(rows.dim, sizeof(float));
        const ssk_sketches *base = sketch(options, &rows);
        const float *r = rotated(base, &rows, 0), *s = rotated(base, &rows, 1);
        double y_r = 0, y_s = 0, z_s = 0, y_z = 0, found;
        for (size_t i = 0; i < options.size; i++) {
            double y = half_integer(base, 0, i), z = half_integer(base, 1, i);
            y_r += y * r[i], y_s += y * s[i], z_s += z * s[i], y_z += y * z;
        }
        double r_r = squared_norm_at(base, 0), s_s = squared_norm_at(base, 1),
               most = sqrt(r_r * s_s);
        must(
            ssk_estimate(context, base, 0, queries_for(base, &rows), 1, SSK_INNER_PRODUCT, &found));
        assert_near(found, clamp(r_r * y_s / y_r, -most, most), 1e-4 * most);
        assert_near(estimate(base, 0, 1, SSK_INNER_PRODUCT),
                    clamp(r_r / y_r * s_s / z_s * y_z, -most, most), 1e-4 * most);
        assert_near(estimate(base, 0, 1, SSK_COSINE), estimate(base, 1, 0, SSK_COSINE), 0);
    }
}

/* The bounds are the errors of the best even steps for a normal (Max 1960). */
TEST(the_inner_product_is_unbiased_and_each_bit_nearly_halves_its_error) {
    static const double noise[] = {[2] = 0.1188, 0.03744, 0.01154, 0.00349, 0.00104, 3e-4, 9e-5};
    ssk_rows rows = random_rows(3, 192, 0);
    double truth = exact(&rows, 0, 1, SSK_INNER_PRODUCT), value;
    for (size_t bits = 2; bits <= MOST_VALUE_BITS; bits++) {
        moments products = {0};
        double squares = 0;
        for (uint64_t seed = 0; seed < 400; seed++) {
            const ssk_sketches *base = sketch(with_bits(bits, 0, seed), &rows);
            const rabitq_factors *a = factors_at(base, 0), *b = factors_at(base, 1);
            must(ssk_estimate(context, base, 0, queries_for(base, &rows), 1, SSK_INNER_PRODUCT,
                              &value));
            observe(&products, value);
            squares += square_of((value - truth) / a->length / b->length) / 400;
        }
        assert_mean(products, truth);
        assert_true(squares < 1.2 * noise[bits] / (1 - noise[bits]) / 192);
    }
}

TEST(the_codes_are_those_of_one_bit) {
    ssk_rows rows = random_rows(9, 100, 0.2);
    const ssk_sketches *one = sketch(with_bits(0, 0, 1), &rows);
    assert_int_equal(ssk_sketches_options(sketch(with_bits(1, 0, 1), &rows))->bits, 0);
    for (size_t bits = 1; bits <= MOST_VALUE_BITS; bits++) {
        const ssk_sketches *more = sketch(with_bits(bits, 0, 1), &rows);
        assert_memory_equal(ssk_codes(one), ssk_codes(more), 9 * ssk_code_bytes(one));
        assert_near(estimate(more, 0, 1, SSK_AGREEMENT), estimate(one, 0, 1, SSK_AGREEMENT), 0);
    }
    assert_refused(ssk_check_compatible(context, one, sketch(with_bits(2, 0, 1), &rows)),
                   SSK_INCOMPATIBLE, "bits: 1 and 2");
    ssk_options options = suited(with_bits(9, 0, 1), &rows);
    assert_refused(ssk_sketcher_create(context, &options, &(ssk_sketcher *){0}),
                   SSK_INVALID_ARGUMENT, "at most 8");
}

enum { ROWS = 1500, QUERIES = 12, TOP = 10, HITS = QUERIES * TOP };

/* Returns how many rows are nearer than a query's last hit, and yet missing. */
static size_t check_hits(const ssk_sketches *base, const ssk_sketches *queries, ssk_measure measure,
                         const ssk_hit *hits) {
    size_t missing = 0;
    for (const ssk_hit *hit = hits; hit < hits + HITS; hit++) {
        double value;
        must(ssk_estimate(context, queries, hit->query, base, hit->row, measure, &value));
        assert_near(hit->value, value, 0);
        double key = nearness_key(measure, value);
        size_t rank = (size_t)(hit - hits) % TOP, nearer = 0;
        assert_true(rank == 0 || nearness_key(measure, hit[-1].value) < key ||
                    (hit[-1].value == value && hit[-1].row < hit->row));
        for (size_t row = 0; rank == TOP - 1 && row < ROWS; row++) {
            must(ssk_estimate(context, queries, hit->query, base, row, measure, &value));
            nearer += nearness_key(measure, value) < key;
        }
        missing += nearer - min_size(nearer, TOP - 1);
    }
    return missing;
}

/* A collection with extreme rows goes without the screen, and so shows a fault in that. */
TEST(a_search_misses_few_rows_and_finds_the_same_however_it_is_shared) {
    static const float scales[] = {1, 1e-30f, 1e30f, 1e-9f};
    for (size_t c = 0; c < 8; c++) {
        ssk_rows rows = random_rows(ROWS, 24, 0), asked = slice_rows(&rows, 90, QUERIES);
        for (size_t i = 0; i < entry_count(&rows); i++)
            ((float *)rows.values)[i] = i / 24 % 470 ? (rows.values[i] + 1) * scales[c / 2] : 0;
        const ssk_sketches *base = sketch(with_bits(2 + c % 7, c % 3 ? 200 : 600, c), &rows);
        ssk_sketches stored = ssk_view(base, 90, QUERIES), unscreened = *base;
        const ssk_sketches *queries = c % 2 ? &stored : queries_for(base, &asked);
        unscreened.may_have_extreme_rows = true;
        for (ssk_measure measure = SSK_ANGLE; measure <= SSK_EUCLIDEAN; measure++) {
            ssk_hit expected[HITS], found[HITS];
            must(ssk_set_threads(context, 1));
            must(ssk_search(context, &unscreened, queries, measure, TOP, expected));
            assert_true(check_hits(base, queries, measure, expected) <= HITS / 20);
            for (size_t isa = 0; ssk_isa_name(isa); isa++) {
                if (ssk_set_isa(context, ssk_isa_name(isa)) != SSK_OK)
                    continue;
                must(ssk_set_threads(context, 1 + (c + isa) % 3));
                must(ssk_search(context, base, queries, measure, TOP, found));
                assert_memory_equal(found, expected, sizeof found);
                ssk_sketches first = ssk_view(queries, 0, 1);
                must(ssk_search(context, base, &first, measure, TOP, found));
                assert_memory_equal(found, expected, sizeof found);
            }
        }
    }
}

RUN_TESTS(CASE(the_levels_are_nearly_as_close_as_under_the_best_step),
          CASE(the_estimates_follow_their_definition),
          CASE(the_inner_product_is_unbiased_and_each_bit_nearly_halves_its_error),
          CASE(the_codes_are_those_of_one_bit),
          CASE(a_search_misses_few_rows_and_finds_the_same_however_it_is_shared))
