/* Searches for many queries take other paths than a search for one. Each must give the hits that
 * sorting the pairwise estimates does, on rows with ties, copies and empty ones. */
#include <stdlib.h>

#include "sketch/estimate.h"
#include "unit.h"

/* Rows draw their elements from pools of `pool` elements, one for each 50 rows, or if `is_shared`
 * one for all. Some rows are empty, and some copy an earlier one. */
static ssk_rows related_sets(size_t count, size_t pool, bool is_shared) {
    enum { LONGEST = 24 };
    uint64_t *offsets = allocate(count + 1, sizeof *offsets),
             *elements = allocate(count * LONGEST, sizeof *elements);
    for (size_t row = 0; row < count; row++) {
        size_t kind = random_below(40), copied = random_below(row + 1),
               start = is_shared ? 0 : pool * random_below(count / 50 + 1);
        uint64_t *next = elements + offsets[row];
        for (size_t i = offsets[copied]; kind < 4 && copied < row && i < offsets[copied + 1]; i++)
            *next++ = elements[i];
        for (size_t i = kind > 4 ? random_below(LONGEST) : LONGEST; i < LONGEST; i++)
            *next++ = start + random_below(pool);
        offsets[row + 1] = (uint64_t)(next - elements);
    }
    return ssk_set_rows(offsets, elements, count);
}

static int compare_hits(const void *a, const void *b) {
    const ssk_hit *first = a, *second = b;
    if (first->value != second->value)
        return first->value < second->value ? -1 : 1;
    return first->row < second->row ? -1 : 1;
}

/* Returns each query's best `top`, with their nearness keys as the values. */
static const ssk_hit *sort_estimates(const ssk_sketches *base, const ssk_sketches *queries,
                                     ssk_measure measure, size_t top) {
    size_t count = ssk_count(base);
    ssk_hit *best = allocate(ssk_count(queries) * top + count, sizeof *best);
    for (size_t query = 0; query < ssk_count(queries); query++) {
        ssk_hit *own = best + query * top;
        for (size_t row = 0; row < count; row++)
            own[row] =
                (ssk_hit){query, row, 0,
                          nearness_key(measure, ssk_estimate_pair(context->kernels, queries, query,
                                                                  base, row, measure))};
        qsort(own, count, sizeof *own, compare_hits);
    }
    return best;
}

static void check_batch(const ssk_sketches *all, size_t query_count, ssk_measure measure) {
    static const size_t tops[] = {1, 10, 150};
    enum { MOST = 150 };
    ssk_sketches base = ssk_view(all, 0, ssk_count(all) - query_count / 2);
    ssk_sketches queries = ssk_view(all, ssk_count(all) - query_count, query_count);
    const ssk_hit *expected = sort_estimates(&base, &queries, measure, MOST);
    ssk_hit *hits = allocate(query_count * MOST, sizeof *hits);
    /* After each ISA come mixtures of them. */
    for (size_t isa = 0; isa == 0 || ssk_isa_name(isa - 1); isa++)
        for (size_t t = 0; t < COUNT_OF(tops) && ssk_set_isa(context, ssk_isa_name(isa)) == SSK_OK;
             t++) {
            if (!ssk_isa_name(isa))
                choose_random_isas();
            must(ssk_set_threads(context, 1 + (isa + t) % 2));
            must(ssk_search(context, &base, &queries, measure, tops[t], hits));
            for (size_t i = 0; i < query_count * tops[t]; i++) {
                const ssk_hit *wanted = expected + i / tops[t] * MOST + i % tops[t];
                assert_int_equal(hits[i].row, wanted->row);
                assert_near(nearness_key(measure, hits[i].value), wanted->value, 0);
            }
        }
}

static void check_measures(ssk_options options, const ssk_rows *rows, size_t query_count) {
    const ssk_sketches *all = sketch(options, rows);
    for (ssk_measure measure = 0; ssk_measure_name(measure); measure++)
        if (ssk_supports(all, measure))
            check_batch(all, query_count, measure);
}

TEST(sign_bits_are_searched_in_slices) {
    static const size_t sizes[] = {13, 128, 200, 1100, 4096};
    ssk_rows rows = related_sets(5400, 40, false);
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        check_measures(options_for("srp-hadamard", sizes[i], i), &rows, i == 3 ? 65 : 13);
    check_batch(sketch(options_for("srp-hadamard", 64, 0), &rows), 259, SSK_COSINE);
}

/* Nearly all of the short rows' bits are ones in some, and few in the long rows. */
TEST(binary_vectors_are_ranked_by_every_measure) {
    static const size_t dims[] = {9, 40, 1000};
    for (size_t i = 0; i < COUNT_OF(dims); i++) {
        ssk_rows rows = related_sets(5400, dims[i], true);
        rows.dim = dims[i];
        check_measures(options_for("bits", dims[i], 0), &rows, i ? 17 : 1);
    }
}

TEST(one_bit_signatures_are_searched_in_slices) {
    ssk_rows rows = related_sets(5400, 40, false);
    ssk_options options = options_for("minhash", 300, 0);
    options.bits = 1;
    check_batch(sketch(options, &rows), 20, SSK_JACCARD);
}

/* Rows that seldom agree are joined, and those that often do are scanned. */
TEST(signatures_are_joined_or_scanned) {
    static const size_t pools[] = {100000, 300, 30};
    for (size_t i = 0; i < 2 * COUNT_OF(pools); i++) {
        ssk_rows rows = related_sets(2300, pools[i / 2], i % 2);
        const ssk_sketches *all = sketch(options_for("minhash", i % 2 ? 64 : 37, i), &rows);
        check_batch(all, i ? 70 : 1100, SSK_JACCARD);
        check_batch(all, i % 2 ? 7 : 120, SSK_AGREEMENT);
    }
}

/* Entries that differ but share their narrow halves pass the first comparison. */
TEST(narrow_entries_that_agree_by_chance_are_compared_again) {
    enum { ROWS = 1500, SIZE = 40 };
    uint32_t inverse = entry_hash(1), *entries = allocate(ROWS * SIZE, sizeof *entries);
    for (int step = 0; step < 4; step++)
        inverse *= 2 - entry_hash(inverse);
    for (size_t i = 0; i < ROWS * SIZE; i++)
        entries[i] = inverse * (uint32_t)random_below(20);
    ssk_rows none = related_sets(0, 1, true);
    ssk_sketches *all = sketch(options_for("minhash", SIZE, 0), &none);
    must(ssk_append_codes(context, all, entries, NULL, ROWS));
    check_batch(all, 60, SSK_AGREEMENT);
}

TEST(damaged_counts_of_ones_still_give_hits) {
    static const double damaged[] = {INFINITY, NAN, -1, 1e308};
    ssk_rows rows = related_sets(1500, 64, true);
    rows.dim = 64;
    ssk_sketches *all = sketch(options_for("bits", 64, 0), &rows), queries = ssk_view(all, 0, 9);
    for (size_t row = 0; row < rows.count; row++)
        ((double *)all->sections[SECTION_SQUARED_NORMS].data)[row] = damaged[row % 4];
    ssk_hit *hits = allocate(9 * rows.count, sizeof *hits);
    for (ssk_measure measure = 0; measure <= SSK_JACCARD; measure++)
        for (size_t top = 1; top <= rows.count; top += rows.count - 1) {
            must(ssk_search(context, all, &queries, measure, top, hits));
            size_t sum = 0;
            for (size_t rank = 0; rank < top; rank++)
                sum += hits[rank].row;
            assert_true(top == 1 ? sum < rows.count : sum == top * (top - 1) / 2);
        }
}

RUN_TESTS(CASE(damaged_counts_of_ones_still_give_hits), CASE(sign_bits_are_searched_in_slices),
          CASE(binary_vectors_are_ranked_by_every_measure),
          CASE(one_bit_signatures_are_searched_in_slices), CASE(signatures_are_joined_or_scanned),
          CASE(narrow_entries_that_agree_by_chance_are_compared_again))
