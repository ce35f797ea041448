/* Whether rows are those that were sketched, and columns those that were named. */
#include "base/rows.h"
#include "unit.h"

enum { ROWS = 300, DIM = 64 };

TEST(every_method_knows_its_own_rows) {
    for (size_t i = 0; ssk_method_name(i); i++) {
        const char *method = ssk_method_name(i);
        if (!has_method(method))
            continue;
        ssk_rows rows = rows_for(method, random_rows(ROWS, DIM, 0.4)), sparse = sparse_copy(&rows);
        const ssk_sketches *base = sketch(options_for(method, DIM, i), &rows);
        ssk_rows later = slice_rows(&rows, 100, 150);
        must(ssk_check_sketched(context, NULL, base, &sparse, 0, NULL, SSK_EUCLIDEAN));
        must(ssk_check_sketched(context, NULL, base, &later, 100, NULL, SSK_EUCLIDEAN));
        assert_refused(ssk_check_sketched(context, NULL, base, &later, 99, NULL, SSK_COSINE),
                       SSK_INCOMPATIBLE, "row 0 is not");
        assert_refused(ssk_check_sketched(context, NULL, base, &later, 151, NULL, SSK_COSINE),
                       SSK_INCOMPATIBLE, "more rows");
    }
}

TEST(only_the_rows_that_are_used_are_looked_at) {
    ssk_rows rows = random_rows(ROWS, DIM, 0);
    const ssk_sketches *base = sketch(options_for("srp", 128, 0), &rows);
    bool used[ROWS] = {[3] = true, [ROWS - 1] = true};
    ((float *)rows.values)[(size_t)200 * DIM] = 50;
    must(ssk_check_sketched(context, NULL, base, &rows, 0, used, SSK_EUCLIDEAN));
    used[200] = true;
    assert_refused(ssk_check_sketched(context, NULL, base, &rows, 0, used, SSK_EUCLIDEAN),
                   SSK_INCOMPATIBLE, "row 200 is not");
}

#define NAMES(text) ((ssk_text){text, sizeof(text)})

TEST(columns_are_found_by_names_that_tell_them_apart) {
    const struct {
        ssk_text wanted, given;
        uint64_t places[3];
    } cases[] = {
        {NAMES("a\0bb\0c"), NAMES("c\0a\0bb"), {1, 2, 0}},
        {NAMES("a\0bb\0c"), NAMES("BB\0a\0C"), {1, 0, 2}},
        {NAMES("a\0A\0c"), NAMES("A\0a\0c"), {1, 0, 2}},
        {NAMES("a\0bb\0c"), {0}, {0, 1, 2}},
        {NAMES("a\0a\0c"), NAMES("a\0a\0d"), {0, 1, 2}},
        {NAMES("x\0y\0z"),
         NAMES("0\0"
               "1\0"
               "2"),
         {0, 1, 2}},
    };
    uint64_t places[3];
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        must(ssk_match_columns(context, cases[i].wanted, cases[i].given, 3, places));
        assert_memory_equal(places, cases[i].places, sizeof places);
    }
    assert_refused(ssk_match_columns(context, NAMES("a\0b\0c"), NAMES("c\0a\0d"), 3, places),
                   SSK_INCOMPATIBLE, "'b'");
    assert_refused(ssk_match_columns(context, NAMES("a\0a\0c"), NAMES("c\0a\0a"), 3, places),
                   SSK_INCOMPATIBLE, "'c' has another place");
}

TEST(names_outlast_clearing_and_saving) {
    ssk_rows rows = random_rows(2, 3, 0);
    ssk_sketches *named = sketch(options_for("srp", 8, 0), &rows), *loaded;
    assert_refused(ssk_name_columns(context, named, NAMES("a\0b")), SSK_INVALID_ARGUMENT,
                   "each column");
    must(ssk_name_columns(context, named, NAMES("a\0b\0c")));
    ssk_sketches_clear(named);
    uint64_t *saved = allocate(ssk_saved_bytes(named), 1);
    must(ssk_save(context, named, saved, ssk_saved_bytes(named)));
    assert_int_equal(saved[1], 3);
    must(ssk_load(context, saved, ssk_saved_bytes(named), &loaded));
    assert_int_equal(ssk_column_names(loaded).length, 6);
    assert_memory_equal(ssk_column_names(loaded).bytes, "a\0b\0c", 6);
    ssk_sketches_free(loaded);
}

RUN_TESTS(CASE(every_method_knows_its_own_rows), CASE(only_the_rows_that_are_used_are_looked_at),
          CASE(columns_are_found_by_names_that_tell_them_apart),
          CASE(names_outlast_clearing_and_saving))
