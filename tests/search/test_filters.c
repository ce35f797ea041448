/* A filtered or prepared search must give the hits of a plain search over the allowed rows. */
#include "search/prepared.h"
#include "sketch/estimate.h"
#include "unit.h"

typedef struct {
    const ssk_sketches *base, *queries;
    const ssk_rows *rows, *query_rows; /* NULL unless it reranks */
    ssk_measure measure;
    size_t top;
} question;

static ssk_hit *answer(question asked, ssk_search_options options) {
    ssk_hit *hits = allocate(ssk_count(asked.queries) * asked.top, sizeof *hits);
    options.struct_size = sizeof options;
    options.top = asked.top;
    options.measure = ssk_measure_name(asked.measure);
    options.rows = asked.rows;
    options.query_rows = asked.query_rows;
    must(ssk_search_with(context, asked.base, asked.queries, &options, hits));
    return hits;
}

/* Copies the rows, searches the copy, and renumbers its hits. */
static ssk_hit *expected_hits(question asked, const uint64_t *kept, size_t count) {
    ssk_sketches *part;
    must(ssk_copy_blank(context, asked.base, &part));
    size_t dim = asked.rows ? asked.rows->dim : 0;
    float *values = allocate(count * dim + 1, sizeof *values);
    for (size_t i = 0; i < count; i++) {
        ssk_sketches one = ssk_view(asked.base, kept[i], 1);
        must(ssk_append_sketches(context, part, &one));
        if (asked.rows)
            memcpy(values + i * dim, asked.rows->values + kept[i] * dim, dim * sizeof *values);
    }
    ssk_rows rows = ssk_dense_rows(values, count, dim);
    asked.base = part;
    asked.rows = asked.rows ? &rows : NULL;
    ssk_hit *hits = answer(asked, (ssk_search_options){0});
    for (size_t i = 0; i < ssk_count(asked.queries) * asked.top; i++) {
        assert_true((hits[i].row == SSK_NO_ROW) == (i % asked.top >= count));
        hits[i].row = hits[i].row == SSK_NO_ROW ? SSK_NO_ROW : kept[hits[i].row];
    }
    ssk_sketches_free(part);
    return hits;
}

static void assert_same_hits(question asked, const ssk_hit *found, const ssk_hit *expected) {
    for (size_t i = 0; i < ssk_count(asked.queries) * asked.top; i++)
        if (found[i].row != expected[i].row || found[i].query != expected[i].query ||
            found[i].value != expected[i].value || found[i].distance != expected[i].distance)
            fail_msg("%s by %s: hit %zu is row %zu, not %zu", asked.base->options.method,
                     ssk_measure_name(asked.measure), i, (size_t)found[i].row,
                     (size_t)expected[i].row);
}

/* The first half of the rows has none allowed if `late`. */
static void check_filter(question asked, double share, bool late) {
    size_t all = ssk_count(asked.base), count = 0;
    bool *mask = allocate(all, sizeof *mask);
    uint64_t *kept = allocate(all, sizeof *kept), *jumbled = allocate(2 * all, sizeof *jumbled);
    for (size_t row = late ? all / 2 : 0; row < all; row++)
        if ((mask[row] = (double)random_below(10000) < 10000 * share))
            kept[count++] = row;
    for (size_t i = 0; i < 2 * count; i++)
        jumbled[i] = kept[i < count ? count - 1 - i : random_below(count)];
    const ssk_hit *expected = expected_hits(asked, kept, count);
    const ssk_search_options ways[] = {{.allowed = mask},
                                       {.allowed_rows = kept, .allowed_count = count},
                                       {.allowed_rows = jumbled, .allowed_count = 2 * count},
                                       {0}};
    ssk_sketches *prepared;
    must(ssk_prepare(context, asked.base, &prepared));
    for (size_t i = 0; i < 2 * (COUNT_OF(ways) - (count < all)); i++) {
        question own = asked;
        own.base = i % 2 ? prepared : asked.base;
        choose_random_isas();
        must(ssk_set_threads(context, 1 + random_below(3)));
        assert_same_hits(asked, answer(own, ways[i / 2]), expected);
    }
    ssk_sketches_free(prepared);
}

static void check_shares(question asked) {
    static const double shares[] = {0, 0.004, 0.03, 0.3, 0.9, 1};
    for (size_t i = 0; i < COUNT_OF(shares); i++)
        check_filter(asked, shares[i], i % 2 && i + 1 < COUNT_OF(shares));
}

static ssk_rows rows_with_zeros(size_t count, size_t dim, double zero_share) {
    ssk_rows rows = random_rows(count, dim, zero_share);
    for (size_t row = 2; row < count; row += 97)
        memset((float *)rows.values + row * dim, 0, dim * sizeof(float));
    return rows;
}

TEST(every_kind_of_code_and_measure) {
    static const struct {
        const char *method;
        uint64_t bits;
    } kinds[] = {
        {"hadamard", 0}, {"srp", 0},  {"mle", 0},     {"rabitq", 0},  {"rabitq", 3},
        {"flyhash", 0},  {"bits", 0}, {"minhash", 0}, {"minhash", 2}, {"minhash-weighted", 0},
        {"priority", 0}};
    ssk_rows rows = rows_with_zeros(600, 40, 0.85);
    for (size_t k = 0; k < COUNT_OF(kinds); k++) {
        ssk_options options = options_for(kinds[k].method, 43, k);
        options.bits = kinds[k].bits;
        ssk_rows suitable = rows_for(options.method, rows);
        const ssk_sketches *base = sketch(options, &suitable);
        for (ssk_measure measure = 0; ssk_measure_name(measure); measure++) {
            ssk_rows asked = slice_rows(&suitable, 1, (size_t[]){1, 3, 9}[(k + measure) % 3]);
            question plain = {base, queries_for(base, &asked), NULL, NULL, measure, 7},
                     exact = plain;
            exact.rows = &suitable, exact.query_rows = &asked;
            if (ssk_supports(base, measure))
                check_shares(plain);
            if (ssk_supports(base, measure) &&
                (measure == ssk_default_measure(base) || measure == SSK_CONTAINMENT))
                check_shares(exact);
        }
    }
}

TEST(joined_and_sliced_batches) {
    ssk_rows rows = rows_with_zeros(5000, 200, 0.98), asked = slice_rows(&rows, 0, 70);
    for (size_t i = 0; i < 2; i++) {
        const ssk_sketches *base = sketch(options_for(i ? "minhash" : "srp", 32, 0), &rows);
        check_filter(
            (question){base, queries_for(base, &asked), .measure = ssk_default_measure(base), 5},
            0.8, true);
    }
}

TEST(fingerprints_in_several_segments) {
    ssk_rows rows = rows_with_zeros(2 * SEGMENT_ROWS + 700, 75, 0.88),
             asked = slice_rows(&rows, 1, 3);
    const ssk_sketches *base = sketch(options_for("bits", 0, 0), &rows);
    ssk_sketches *prepared;
    must(ssk_prepare(context, base, &prepared));
    assert_non_null(prepared->layout->planes);
    ssk_sketches_free(prepared);
    for (ssk_measure measure = 0; ssk_measure_name(measure); measure++)
        if (ssk_supports(base, measure))
            check_filter((question){base, queries_for(base, &asked), .measure = measure, 30},
                         measure % 3 ? 1 : 0.7, false);
}

TEST(a_long_scan_for_one_query_agrees_with_a_batch) {
    enum { BYTES = 9000000, TOP = 3 };
    uint64_t *codes = allocate(BYTES / 8, sizeof *codes);
    for (size_t i = 0; i < BYTES / 8; i++)
        codes[i] = random_word() & 0x0303030303030303;
    static const size_t sizes[] = {128, 1000, 128};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        ssk_options options = options_for(i == 2 ? "minhash" : "srp", sizes[i], 0);
        ssk_sketches *base;
        ssk_hit alone[TOP], together[2 * TOP];
        must(ssk_sketches_from_options(context, &options, &base));
        must(ssk_append_codes(context, base, codes, NULL, BYTES / ssk_code_bytes(base)));
        ssk_sketches one = ssk_view(base, ssk_count(base) - 9, 1),
                     two = ssk_view(base, ssk_count(base) - 9, 2);
        must(ssk_set_threads(context, 1 + i % 2));
        must(ssk_search(context, base, &one, SSK_AGREEMENT, TOP, alone));
        must(ssk_search(context, base, &two, SSK_AGREEMENT, TOP, together));
        assert_memory_equal(alone, together, sizeof alone);
        ssk_sketches_free(base);
    }
}

TEST(a_stream_of_rows_is_reranked_under_a_filter) {
    ssk_rows rows = random_rows(900, 20, 0), asked = slice_rows(&rows, 5, 2);
    const ssk_sketches *base = sketch(options_for("rabitq", 64, 0), &rows);
    const uint64_t kept[] = {3, 400, 401, 650, 899};
    question whole = {base, queries_for(base, &asked), &rows, &asked, SSK_EUCLIDEAN, 4};
    ssk_hit hits[2 * 4];
    for (size_t first = 0; first < 900; first += 300) {
        ssk_rows part = slice_rows(&rows, first, 300);
        ssk_search_options options = {sizeof options, 4,      .allowed_rows = kept, COUNT_OF(kept),
                                      &part,          &asked, .first_row = first};
        must(ssk_search_with(context, base, whole.queries, &options, hits));
    }
    assert_same_hits(whole, hits, expected_hits(whole, kept, COUNT_OF(kept)));
}

TEST(wrong_options_are_refused) {
    ssk_rows rows = random_rows(9, 20, 0), few = slice_rows(&rows, 0, 4);
    ssk_sketches *base = sketch(options_for("srp", 64, 0), &rows), *prepared;
    const uint64_t beyond[] = {9};
    const bool mask[9] = {true};
    ssk_search_options wrong[] = {{.allowed_rows = beyond, .allowed_count = 1},
                                  {.allowed = mask, .allowed_rows = beyond},
                                  {.allowed_count = 1},
                                  {.measure = "nearness"},
                                  {.rows = &rows},
                                  {.shortlist = 5},
                                  {.rows = &few, .query_rows = &rows},
                                  {.rows = &rows, .query_rows = &rows, .shortlist = 1}};
    ssk_hit hits[9 * 2];
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        wrong[i].struct_size = sizeof wrong[i], wrong[i].top = 2;
        assert_int_equal(ssk_search_with(context, base, base, &wrong[i], hits),
                         SSK_INVALID_ARGUMENT);
    }
    must(ssk_prepare(context, base, &prepared));
    assert_int_not_equal(ssk_append_sketches(context, prepared, base), SSK_OK);
    ssk_sketches_free(prepared);
}

RUN_TESTS(CASE(every_kind_of_code_and_measure), CASE(joined_and_sliced_batches),
          CASE(fingerprints_in_several_segments),
          CASE(a_long_scan_for_one_query_agrees_with_a_batch),
          CASE(a_stream_of_rows_is_reranked_under_a_filter), CASE(wrong_options_are_refused))
