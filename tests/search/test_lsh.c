#include "sketch/method.h"
#include "unit.h"

typedef struct {
    ssk_hit *hits;
    size_t count;
} hit_list;

static bool collect(void *user, const ssk_hit *hit) {
    hit_list *list = user;
    list->hits[list->count++] = *hit;
    return true;
}

static hit_list find_pairs(const ssk_sketches *sketches, ssk_lsh_options options,
                           const ssk_rows *data) {
    hit_list list = {
        allocate(min_size(ssk_count(sketches) * ssk_count(sketches), 1 << 20), sizeof(ssk_hit)), 0};
    ssk_index *index;
    options.struct_size = sizeof options;
    must(ssk_index_create(context, sketches, &options, &index));
    must(ssk_index_pairs(context, index, data, collect, &list, NULL));
    ssk_index_free(index);
    return list;
}

static bool bands_meet(const ssk_sketches *sketches, const ssk_lsh_options *options, size_t a,
                       size_t b) {
    for (size_t table = 0; table < options->tables; table++) {
        size_t differing = 0;
        for (size_t i = table * options->rows; i < (table + 1) * options->rows; i++)
            differing += entry_at(sketches, code_at(sketches, a), i) !=
                         entry_at(sketches, code_at(sketches, b), i);
        if (differing <= options->probes)
            return true;
    }
    return false;
}

TEST(candidates_are_exactly_the_pairs_that_share_a_band) {
    ssk_rows rows = random_rows(200, 8, 0.5);
    for (size_t i = 0; i < 8; i++) {
        bool signs = i % 2;
        ssk_options options = options_for(signs ? "srp" : "minhash", 45, i);
        options.bits = i == 2 ? 2 : 0;
        ssk_lsh_options bands = {
            .threshold = signs ? -1 : 0, .rows = signs ? 11 : 5, .tables = 4, .probes = i % 4 == 3};
        const ssk_sketches *sketches = sketch(options, &rows);
        must(ssk_set_threads(context, 1 + i % 3));
        hit_list found = find_pairs(sketches, bands, &rows);
        size_t next = 0;
        for (size_t a = 0; a < rows.count; a++)
            for (size_t b = a + 1; b < rows.count; b++)
                if (bands_meet(sketches, &bands, a, b)) {
                    assert_int_equal(found.hits[next].query, a);
                    assert_int_equal(found.hits[next++].row, b);
                }
        assert_true(next > 50);
        assert_int_equal(found.count, next);
    }
}

TEST(band_keys_are_equal_where_bands_are) {
    enum { ROWS = 60, TABLES = 20 };
    ssk_rows rows = random_rows(ROWS, 8, 0.5);
    ssk_lsh_options bands = {.struct_size = sizeof bands, .rows = 3, .tables = TABLES};
    uint64_t keys[ROWS][TABLES];
    for (size_t i = 0; i < 2; i++) {
        const ssk_sketches *sketches = sketch(options_for(i ? "srp" : "minhash", 64, 0), &rows);
        must(ssk_band_keys(context, sketches, &bands, keys[0]));
        for (size_t a = 0; a < ROWS; a++)
            for (size_t b = 0; b < ROWS; b++) {
                bool meet = false;
                for (size_t table = 0; table < TABLES; table++) {
                    meet |= keys[a][table] == keys[b][table];
                    assert_int_not_equal(keys[a][table], keys[b][(table + 1) % TABLES]);
                }
                assert_int_equal(meet, bands_meet(sketches, &bands, a, b));
            }
    }
}

/* Pairs of 90-element runs: a shift of 10 gives J = 0.8 exactly, and 11 gives 0.782. */
TEST(planted_pairs_fall_on_the_right_side_of_the_threshold) {
    enum { PAIRS = 2000 };
    uint64_t *starts = allocate(2 * PAIRS, sizeof *starts);
    for (size_t i = 0; i < 2 * PAIRS; i++)
        starts[i] = i / 2 * 1000 + (i % 2 ? 10 + i / 2 % 2 : 0);
    ssk_rows sets = integer_runs(starts, 2 * PAIRS, 90);
    const ssk_sketches *sketches = sketch(options_for("minhash", 128, 0), &sets);
    ssk_lsh_options bands = {.struct_size = sizeof bands, .threshold = 0.8, .recall = 0.9};
    must(ssk_lsh_tune(context, sketches, &bands));
    hit_list found = find_pairs(sketches, bands, &sets);
    for (size_t i = 0; i < found.count; i++) {
        assert_int_equal(found.hits[i].query % 4, 0);
        assert_near(found.hits[i].value, 0.8, 0);
    }
    double chance = ssk_lsh_chance(sketches, &bands, 0.8);
    assert_true(chance >= 0.9);
    assert_near((double)found.count / (0.5 * (double)PAIRS), chance,
                4.5 * sqrt(chance * (1 - chance) / (0.5 * (double)PAIRS)));
}

TEST(sampled_bits_follow_the_worked_case) {
    ssk_rows sets = integer_runs((uint64_t[]){0, 50, 150}, 3, 500);
    sets.dim = 1000;
    ssk_lsh_options bands = {.rows = 25, .tables = 40};
    moments near = {0}, far = {0};
    for (uint64_t seed = 0; seed < 1500; seed++) {
        hit_list found = find_pairs(sketch(options_for("bits", 0, seed), &sets), bands, NULL);
        bool met[3] = {false};
        for (size_t i = 0; i < found.count; i++)
            met[found.hits[i].row] |= found.hits[i].query == 0;
        observe(&near, met[1]);
        observe(&far, met[2]);
    }
    assert_mean(near, 0.949);
    assert_mean(far, 0.0053);
    assert_near(ssk_lsh_chance(sketch(options_for("bits", 0, 0), &sets), &bands, 0.9), 0.949,
                0.001);
}

TEST(thresholds_of_zero_and_one_work) {
    ssk_rows sets = integer_runs((uint64_t[]){0, 1, 0, 500, 1}, 5, 200);
    const ssk_sketches *sketches = sketch(options_for("minhash", 128, 0), &sets);
    assert_int_equal(find_pairs(sketches, (ssk_lsh_options){.threshold = 0}, &sets).count, 10);
    assert_int_equal(find_pairs(sketches, (ssk_lsh_options){.threshold = 1}, &sets).count, 2);
    assert_int_equal(find_pairs(sketch(options_for("srp", 512, 0), &sets),
                                (ssk_lsh_options){.threshold = 1}, &sets)
                         .count,
                     2);
    ssk_lsh_options bad = {.struct_size = sizeof bad, .threshold = 1.5};
    assert_refused(ssk_lsh_tune(context, sketches, &bad), SSK_INVALID_ARGUMENT, "threshold");
}

/* Enough hits to end waves early. */
TEST(many_hits_arrive_once_and_in_order) {
    enum { ROWS = 1100 };
    ssk_rows sets = integer_runs(allocate(ROWS, sizeof(uint64_t)), ROWS, 1);
    must(ssk_set_threads(context, 3));
    hit_list found = find_pairs(sketch(options_for("minhash", 4, 0), &sets),
                                (ssk_lsh_options){.threshold = 1}, NULL);
    assert_int_equal(found.count, ROWS * (ROWS - 1) / 2);
    for (size_t i = 1; i < found.count; i++)
        assert_true(found.hits[i - 1].query * ROWS + found.hits[i - 1].row <
                    found.hits[i].query * ROWS + found.hits[i].row);
}

static uint64_t *find_groups(const char *method, const ssk_rows *rows, bool exactly,
                             uint64_t *candidates) {
    uint64_t *groups = allocate(rows->count, sizeof *groups);
    ssk_lsh_options options = {.struct_size = sizeof options, .threshold = 0.8, .recall = 0.99999};
    ssk_index *index;
    must(ssk_index_create(context, sketch(options_for(method, 128, 0), rows), &options, &index));
    must(ssk_index_groups(context, index, exactly ? rows : NULL, groups, candidates));
    ssk_index_free(index);
    return groups;
}

TEST(groups_follow_chains) {
    ssk_rows sets = integer_runs((uint64_t[]){20, 900, 0, 10, 905, 0, 5000}, 7, 100);
    assert_memory_equal(find_groups("minhash", &sets, true, NULL),
                        ((uint64_t[]){0, 1, 0, 0, 1, 0, 6}), 7 * sizeof(uint64_t));
}

TEST(identical_and_empty_rows_are_not_compared_pairwise) {
    enum { ROWS = 100000 };
    uint64_t *starts = allocate(ROWS, sizeof *starts), candidates;
    for (size_t i = 0; i < 4; i++) {
        ssk_rows sets = integer_runs(starts, ROWS, i % 2 ? 5 : 0);
        const uint64_t *groups = find_groups("minhash", &sets, i < 2, &candidates);
        assert_int_equal(candidates, 0);
        assert_memory_equal(groups, starts, ROWS * sizeof *groups);
    }
    ssk_rows zeros = integer_runs(starts, ROWS, 0);
    assert_int_equal(find_groups("srp", &zeros, true, &candidates)[ROWS - 1], ROWS - 1);
    assert_int_equal(candidates, 0);
}

/* Sets of 40 that share `shared` elements within each family. */
static ssk_rows families_of(size_t rows, size_t families, size_t shared) {
    ssk_rows sets = integer_runs(allocate(rows, sizeof(uint64_t)), rows, 40);
    for (size_t i = 0; i < 40 * rows; i++)
        ((uint64_t *)sets.indices)[i] =
            i % 40 < shared ? i / 40 % families * 40 + i % 40 : random_word();
    return sets;
}

TEST(a_large_group_of_similar_rows_costs_linear_work) {
    enum { ROWS = 40000 };
    must(ssk_set_threads(context, 3));
    for (size_t families = 1; families <= 200; families *= 200) {
        ssk_rows sets = families_of(ROWS, families, 39);
        uint64_t candidates;
        const uint64_t *groups = find_groups("minhash", &sets, true, &candidates);
        for (size_t row = 0; row < ROWS; row++)
            assert_int_equal(groups[row], row % families);
        assert_true(candidates < 10 * ROWS);
    }
}

TEST(groups_are_the_components_of_the_pairs) {
    for (size_t trial = 0; trial < 6; trial++) {
        ssk_rows rows = random_rows(1500, 5, trial % 2 ? 0.5 : 0);
        const ssk_sketches *sketches = sketch(options_for("srp", 64, trial), &rows);
        ssk_lsh_options bands = {sizeof bands, 0.96, 0, 10, 3, trial % 3 == 0, NULL};
        must(ssk_set_threads(context, 1 + trial % 3));
        hit_list pairs = find_pairs(sketches, bands, &rows);
        uint64_t *expected = allocate(2 * rows.count, sizeof *expected),
                 *groups = expected + rows.count;
        for (size_t row = 0; row < rows.count; row++)
            expected[row] = row;
        for (bool changed = true; changed;) {
            changed = false;
            for (const ssk_hit *hit = pairs.hits; hit < pairs.hits + pairs.count; hit++) {
                changed |= expected[hit->query] != expected[hit->row];
                expected[hit->query] = expected[hit->row] =
                    min_size(expected[hit->query], expected[hit->row]);
            }
        }
        ssk_index *index;
        must(ssk_index_create(context, sketches, &bands, &index));
        must(ssk_index_groups(context, index, &rows, groups, NULL));
        ssk_index_free(index);
        assert_true(pairs.count > 1000);
        assert_memory_equal(groups, expected, rows.count * sizeof *groups);
    }
}

/* The pairs come in order, so a row's fate is settled before its own pairs come. */
TEST(greedy_groups_take_the_pairs_in_order) {
    enum { ROWS = 1500, EARLIER = 20 };
    for (size_t trial = 0; trial < 6; trial++) {
        ssk_rows rows = random_rows(ROWS, 5, trial % 2 ? 0.5 : 0), old = random_rows(EARLIER, 5, 0);
        memcpy((float *)old.values + entry_count(&old) / 2, old.values,
               entry_count(&old) / 2 * sizeof(float));
        const ssk_sketches *sketches = sketch(options_for("srp", 64, trial), &rows),
                           *earlier = sketch(options_for("srp", 64, trial), &old);
        ssk_lsh_options bands = {sizeof bands, 0.96, 0, 10, 3, trial % 3 == 0, NULL};
        must(ssk_set_threads(context, 1 + trial % 3));
        hit_list pairs = find_pairs(sketches, bands, &rows), known = {0};
        known.hits = allocate((size_t)ROWS * EARLIER, sizeof *known.hits);
        ssk_index *index;
        ssk_member *members = allocate(ROWS, sizeof *members);
        ssk_group_options options = {sizeof options, true, NULL, &earlier, 1};
        must(ssk_index_create(context, sketches, &bands, &index));
        must(ssk_index_query(context, index, NULL, earlier, NULL, collect, &known, NULL));
        must(ssk_index_members(context, index, &rows, &options, members, NULL));
        ssk_index_free(index);
        uint64_t *expected = allocate(ROWS, sizeof *expected);
        for (size_t row = 0; row < ROWS; row++)
            expected[row] = row;
        for (const ssk_hit *hit = known.hits; hit < known.hits + known.count; hit++)
            if (expected[hit->row] == hit->row)
                expected[hit->row] = ROWS + hit->query;
        for (const ssk_hit *hit = pairs.hits; hit < pairs.hits + pairs.count; hit++)
            if (expected[hit->query] == hit->query && expected[hit->row] == hit->row)
                expected[hit->row] = hit->query;
        assert_true(known.count > 10);
        for (size_t row = 0; row < ROWS; row++)
            assert_true(members[row].first == expected[row] &&
                        members[row].match == expected[row] &&
                        members[row].similarity >= bands.threshold);
    }
}

TEST(zero_rows_are_no_candidates_for_a_positive_cosine) {
    ssk_rows zeros = random_rows(3000, 4, 1);
    const ssk_sketches *sketches = sketch(options_for("srp", 256, 0), &zeros);
    ssk_lsh_options bands = {.struct_size = sizeof bands, .threshold = 0.9};
    ssk_index *index;
    uint64_t candidates;
    must(ssk_index_create(context, sketches, &bands, &index));
    must(ssk_index_pairs(context, index, &zeros, collect, NULL, &candidates));
    assert_int_equal(candidates, 0);
    ssk_index_free(index);
    ssk_sketches few = ssk_view(sketches, 0, 4);
    assert_int_equal(find_pairs(&few, (ssk_lsh_options){.threshold = 0}, NULL).count, 6);
}

TEST(a_query_reads_only_its_candidates) {
    enum { ROWS = 40000 };
    ssk_rows sets = families_of(ROWS, 1, 0), query = slice_rows(&sets, 77, 1), damaged = sets;
    const ssk_sketches *sketches = sketch(options_for("minhash", 32, 0), &sets);
    uint64_t *offsets = allocate(ROWS + 1, sizeof *offsets), candidates;
    for (size_t i = 0; i <= ROWS; i++)
        offsets[i] = i == 77 || i == 78 ? sets.offsets[i] : UINT64_MAX - i;
    damaged.offsets = offsets;
    ssk_lsh_options bands = {.struct_size = sizeof bands, .threshold = 0.9};
    ssk_index *index;
    hit_list found = {allocate(1, sizeof(ssk_hit)), 0};
    must(ssk_index_create(context, sketches, &bands, &index));
    ssk_sketches asked = ssk_view(sketches, 77, 1), other = ssk_view(sketches, 80, 1);
    must(ssk_index_query(context, index, &damaged, &asked, &query, collect, &found, &candidates));
    assert_true(candidates == 1 && found.hits->row == 77 && found.hits->value == 1);
    assert_refused(ssk_index_query(context, index, &damaged, &other, &query, collect, &found, NULL),
                   SSK_INVALID_DATA, "row 80: the offsets decrease");
    ssk_index_free(index);
}

typedef struct {
    const ssk_index *index;
    ssk_rows rows;
    bool refuses;
} row_store;

static bool fetch(void *user, size_t slot, uint64_t row, ssk_rows *fetched) {
    const row_store *store = user;
    *fetched = slice_rows(&store->rows, row, 1);
    return !store->refuses && slot < 2 * ssk_threads(context) &&
           ssk_index_needs_row(store->index, row);
}

TEST(fetched_rows_give_what_held_rows_give) {
    ssk_rows half = random_rows(150, 60, 0.8);
    float *twice = allocate(2 * 150 * 60, sizeof *twice);
    for (size_t i = 0; i < 2 * 150 * 60; i++)
        twice[i] =
            i < 250 * 60 && i % 97 ? half.values[i % (150 * 60)] : (float)(random_below(5) == 0);
    ssk_rows dense = ssk_dense_rows(twice, 300, 60), rows = sparse_copy(&dense);
    const ssk_sketches *sketches = sketch(options_for("minhash", 128, 0), &rows);
    ssk_lsh_options bands = {.struct_size = sizeof bands, .threshold = 0.85};
    hit_list held = find_pairs(sketches, bands, &rows),
             fetched = {allocate(9000, sizeof(ssk_hit)), 0};
    uint64_t groups[2][300];
    ssk_index *index;
    must(ssk_set_threads(context, 3));
    must(ssk_index_create(context, sketches, &bands, &index));
    must(ssk_index_groups(context, index, &rows, groups[0], NULL));
    row_store store = {index, rows, false};
    ssk_index_set_fetcher(index, fetch, &store);
    must(ssk_index_pairs(context, index, NULL, collect, &fetched, NULL));
    must(ssk_index_groups(context, index, NULL, groups[1], NULL));
    assert_true(held.count > 50 && !ssk_index_needs_row(index, 299));
    assert_int_equal(fetched.count, held.count);
    assert_memory_equal(fetched.hits, held.hits, held.count * sizeof(ssk_hit));
    assert_memory_equal(groups[0], groups[1], sizeof groups[0]);
    store.refuses = true;
    assert_refused(ssk_index_groups(context, index, NULL, groups[1], NULL), SSK_STOPPED, "fetcher");
    ssk_index_free(index);
}

RUN_TESTS(CASE(band_keys_are_equal_where_bands_are), CASE(fetched_rows_give_what_held_rows_give),
          CASE(a_large_group_of_similar_rows_costs_linear_work),
          CASE(groups_are_the_components_of_the_pairs), CASE(greedy_groups_take_the_pairs_in_order),
          CASE(zero_rows_are_no_candidates_for_a_positive_cosine),
          CASE(a_query_reads_only_its_candidates),
          CASE(candidates_are_exactly_the_pairs_that_share_a_band),
          CASE(planted_pairs_fall_on_the_right_side_of_the_threshold),
          CASE(sampled_bits_follow_the_worked_case), CASE(thresholds_of_zero_and_one_work),
          CASE(many_hits_arrive_once_and_in_order), CASE(groups_follow_chains),
          CASE(identical_and_empty_rows_are_not_compared_pairwise))
