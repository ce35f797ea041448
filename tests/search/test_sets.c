/* Searches of sets by containment, and of bits by Jaccard similarity, against brute force. */
#include "base/rows.h"
#include "unit.h"

enum { ROWS = 120, QUERIES = 9, KINDS = 90, TOP = 7 };

/* They have repeats, are in no order, and some are empty. */
static ssk_rows random_sets(size_t count, size_t longest) {
    uint64_t *offsets = allocate(count + 1, sizeof *offsets),
             *elements = allocate(count * longest, sizeof *elements);
    for (size_t row = 0; row < count; row++) {
        offsets[row + 1] = offsets[row] + (row % 8 == 3 ? 0 : 1 + random_below(longest));
        for (size_t i = offsets[row]; i < offsets[row + 1]; i++)
            elements[i] = random_below(KINDS);
    }
    return ssk_set_rows(offsets, elements, count);
}

static double share_within(row_view part, row_view whole) {
    bool has[2][KINDS] = {0};
    double size = 0, shared = 0;
    for (size_t i = 0; i < part.count + whole.count; i++)
        has[i >= part.count][i < part.count ? part.indices[i] : whole.indices[i - part.count]] =
            true;
    for (size_t kind = 0; kind < KINDS; kind++)
        size += has[0][kind], shared += has[0][kind] && has[1][kind];
    return size > 0 ? shared / size : whole.count == 0;
}

TEST(reranking_by_containment_is_exact_in_any_batches) {
    ssk_rows rows = random_sets(ROWS, 60), asked = random_sets(QUERIES, 6);
    const ssk_sketches *base = sketch(options_for("minhash", 8, 1), &rows);
    assert_int_equal(ssk_shortlist(base, SSK_CONTAINMENT, TOP), 0);
    for (size_t step = 1; step <= ROWS; step *= 5) {
        ssk_hit hits[QUERIES * TOP] = {0}, all[ROWS];
        for (size_t first = 0; first < ROWS; first += step) {
            ssk_rows batch = slice_rows(&rows, first, min_size(step, ROWS - first));
            must(ssk_rerank(context, base, &batch, first, queries_for(base, &asked), &asked,
                            SSK_CONTAINMENT, TOP, hits, NULL));
        }
        for (size_t query = 0; query < QUERIES; query++) {
            for (size_t row = 0; row < ROWS; row++)
                all[row] = (ssk_hit){query, row, 0,
                                     share_within(row_at(&asked, query), row_at(&rows, row))};
            ssk_sort_hits(all, ROWS, SSK_CONTAINMENT);
            for (size_t rank = 0; rank < TOP; rank++) {
                assert_int_equal(hits[query * TOP + rank].row, all[rank].row);
                assert_near(hits[query * TOP + rank].value, all[rank].value, 0);
            }
        }
    }
}

static bool note_value(void *values, const ssk_hit *hit) {
    ((double *)values)[hit->query * ROWS + hit->row] += hit->value;
    return true;
}

static ssk_index *index_by(const ssk_sketches *sketches, const char *measure, double threshold) {
    ssk_lsh_options options = SSK_LSH_OPTIONS_INIT;
    ssk_index *index;
    options.measure = measure;
    options.threshold = threshold;
    must(ssk_index_create(context, sketches, &options, &index));
    return index;
}

TEST(a_threshold_of_containment_finds_every_pair) {
    ssk_rows rows = random_sets(ROWS, 40);
    const ssk_sketches *base = sketch(options_for("minhash", 8, 1), &rows);
    ssk_index *index = index_by(base, "containment", 0.6);
    double *pairs = allocate((size_t)ROWS * ROWS, sizeof *pairs),
           *hits = allocate((size_t)ROWS * ROWS, sizeof *hits);
    must(ssk_index_pairs(context, index, &rows, note_value, pairs, NULL));
    must(ssk_index_query(context, index, &rows, base, &rows, note_value, hits, NULL));
    ssk_index_free(index);
    for (size_t a = 0; a < ROWS; a++)
        for (size_t b = 0; b < ROWS; b++) {
            double share = share_within(row_at(&rows, a), row_at(&rows, b));
            double larger = fmax(share, share_within(row_at(&rows, b), row_at(&rows, a)));
            assert_near(exact(&rows, a, b, SSK_CONTAINMENT), share, 0);
            assert_near(hits[a * ROWS + b], share >= 0.6 ? share : 0, 0);
            assert_near(pairs[a * ROWS + b], a < b && larger >= 0.6 ? larger : 0, 0);
        }
}

/* Runs of 30 places that start 6 apart share two thirds of their union. */
TEST(the_ones_of_bits_share_a_key_as_often_as_minhash_does) {
    ssk_rows rows = integer_runs((uint64_t[]){100, 106}, 2, 30);
    rows.dim = 203;
    ssk_lsh_options options = SSK_LSH_OPTIONS_INIT;
    options.measure = "jaccard";
    options.rows = 3;
    options.tables = 4000;
    uint64_t *keys = allocate(2 * options.tables, sizeof *keys);
    const ssk_sketches *bits = sketch(options_for("bits", 0, 5), &rows);
    must(ssk_band_keys(context, bits, &options, keys));
    moments equal = {0};
    for (size_t table = 0; table < options.tables; table++)
        observe(&equal, keys[table] == keys[options.tables + table]);
    assert_mean(equal, 8.0 / 27);
    options.tables = 1;
    assert_near(ssk_lsh_chance(bits, &options, 2.0 / 3), 8.0 / 27, 1e-12);
    options.measure = "cosine";
    assert_refused(ssk_lsh_tune(context, bits, &options), SSK_UNSUPPORTED, "not to cosine");
}

TEST(repeats_become_counts) {
    ssk_rows rows = random_sets(20, 300);
    uint64_t offsets[21], *elements = allocate(entry_count(&rows), sizeof *elements);
    float *counts = allocate(entry_count(&rows), sizeof *counts);
    memcpy(offsets, rows.offsets, sizeof offsets);
    memcpy(elements, rows.indices, entry_count(&rows) * sizeof *elements);
    must(ssk_count_repeats(context, offsets, elements, rows.count, counts));
    for (size_t row = 0; row < rows.count; row++) {
        float left[KINDS] = {0};
        for (size_t i = rows.offsets[row]; i < rows.offsets[row + 1]; i++)
            left[rows.indices[i]]++;
        for (size_t i = offsets[row]; i < offsets[row + 1]; i++) {
            assert_true(i == offsets[row] || elements[i - 1] < elements[i]);
            left[elements[i]] -= counts[i];
        }
        assert_memory_equal(left, (float[KINDS]){0}, sizeof left);
    }
}

RUN_TESTS(CASE(reranking_by_containment_is_exact_in_any_batches),
          CASE(a_threshold_of_containment_finds_every_pair),
          CASE(the_ones_of_bits_share_a_key_as_often_as_minhash_does), CASE(repeats_become_counts))
