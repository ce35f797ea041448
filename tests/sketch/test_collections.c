/* Slicing, joining, saving and appending, through the public API. */
#include <stdlib.h>
#include <unistd.h>

#include "unit.h"

enum { ROWS = 9 };

static const char *const ids[ROWS] = {"a", "bb", "", "dddd", "e", "f", "gg", "h", "i"};

static ssk_sketches *named_sketches(const char *method) {
    ssk_rows rows = rows_for(method, random_rows(ROWS, 30, 0.3));
    ssk_sketches *sketches = sketch(options_for(method, 21, 3), &rows);
    must(ssk_append_ids(context, sketches, ids, ROWS));
    return sketches;
}

/* At an odd address. */
static buffer saved(const ssk_sketches *sketches) {
    buffer bytes = {(char *)allocate(ssk_saved_bytes(sketches) + 1, 1) + 1,
                    ssk_saved_bytes(sketches), 0};
    must(ssk_save(context, sketches, bytes.data, bytes.size));
    return bytes;
}

static void assert_same_bytes(buffer a, buffer b) {
    assert_int_equal(a.size, b.size);
    assert_memory_equal(a.data, b.data, a.size);
}

static buffer written(const ssk_sketches *sketches) {
    char path[] = P_tmpdir "/simsketch-test-XXXXXX";
    close(mkstemp(path));
    ssk_writer *writer;
    must(ssk_writer_create(context, path, &writer));
    must(ssk_writer_append(context, writer, sketches));
    must(ssk_writer_commit(context, writer));
    ssk_writer_free(writer);
    FILE *file = fopen(path, "rb");
    buffer bytes = {allocate(1 << 16, 1), 0, 0};
    bytes.size = fread(bytes.data, 1, 1 << 16, file);
    fclose(file);
    unlink(path);
    return bytes;
}

TEST(slices_are_saved_loaded_and_joined_into_the_whole_again) {
    for (size_t m = 0; ssk_method_name(m); m++) {
        if (!has_method(ssk_method_name(m)) || strstr(ssk_method_name(m), "cssrp"))
            continue;
        const ssk_sketches *whole = named_sketches(ssk_method_name(m));
        ssk_sketches *front, *rest, *back, *joined;
        must(ssk_slice(context, whole, 0, 4, &front));
        must(ssk_slice(context, whole, 2, ROWS - 2, &rest));
        must(ssk_slice(context, rest, 2, ROWS - 4, &back));
        assert_string_equal(ssk_id(back, 2), "gg");
        assert_same_bytes(saved(back), written(back));
        buffer bytes = saved(front);
        must(ssk_load(context, bytes.data, bytes.size, &joined));
        memset(bytes.data, 0, bytes.size);
        must(ssk_append_sketches(context, joined, back));
        assert_same_bytes(saved(joined), written(whole));
        assert_refused(ssk_append_sketches(context, back, front), SSK_INVALID_ARGUMENT,
                       "read-only");
        ssk_sketches_free(front), ssk_sketches_free(rest), ssk_sketches_free(back),
            ssk_sketches_free(joined);
    }
}

TEST(reserved_room_is_filled_in_place) {
    ssk_sketches *sketches = named_sketches("srp"), *more = named_sketches("srp");
    must(ssk_reserve(context, sketches, (size_t)100 * ROWS));
    const void *codes = ssk_codes(sketches);
    for (size_t i = 0; i < 100; i++)
        must(ssk_append_sketches(context, sketches, more));
    assert_ptr_equal(ssk_codes(sketches), codes);
    assert_int_equal(ssk_reserve(context, sketches, SIZE_MAX), SSK_OUT_OF_MEMORY);
}

TEST(impossible_requests_are_refused) {
    ssk_sketches *named = named_sketches("srp"), *result;
    ssk_rows rows = random_rows(2, 30, 0);
    buffer bytes = saved(named);
    assert_refused(ssk_slice(context, named, 5, SIZE_MAX, &result), SSK_INVALID_ARGUMENT, "of 9");
    assert_refused(ssk_save(context, named, bytes.data, bytes.size - 1), SSK_INVALID_ARGUMENT,
                   "bytes");
    for (size_t size = 0; size < bytes.size; size += 7)
        assert_int_equal(ssk_load(context, bytes.data, size, &result), SSK_INVALID_DATA);
    assert_refused(ssk_append_sketches(context, sketch(options_for("srp", 21, 4), &rows), named),
                   SSK_INCOMPATIBLE, "seed");
    assert_refused(ssk_append_sketches(context, sketch(options_for("srp", 21, 3), &rows), named),
                   SSK_INCOMPATIBLE, "ids");
    assert_refused(ssk_unpack(context, named_sketches("gaussian"), NULL), SSK_UNSUPPORTED,
                   "gaussian");
}

/* The sanitizers see a read of freed memory even where the copy happens to be right. */
TEST(a_collection_can_be_appended_to_itself) {
    ssk_rows rows = random_rows(3, 16, 0);
    ssk_sketches *signs = sketch(options_for("srp", 64, 0), &rows);
    must(ssk_append_ids(context, signs, ids, 3));
    for (size_t count = 3; count < 100000; count *= 4) {
        const char **own_ids = allocate(count, sizeof *own_ids);
        must(ssk_append_codes(context, signs, ssk_codes(signs), ssk_squared_norms(signs), count));
        for (size_t i = 0; i < count; i++)
            own_ids[i] = ssk_id(signs, i);
        must(ssk_append_ids(context, signs, own_ids, count));
        must(ssk_append_sketches(context, signs, signs));
        assert_int_equal(ssk_count(signs), 4 * count);
        assert_string_equal(ssk_id(signs, 4 * count - 2), "bb");
        assert_near(estimate(signs, 1, 4 * count - 2, SSK_EUCLIDEAN), 0, 1e-6);
    }

    ssk_options options = options_for("gaussian", 16, 0);
    ssk_sketches *floats = sketch(options, &rows);
    ssk_rows own = ssk_dense_rows(ssk_codes(floats), 3, 16);
    const ssk_sketches *expected = sketch(options, &own);
    ssk_sketcher *sketcher;
    must(ssk_sketcher_create(context, &options, &sketcher));
    must(ssk_sketch(context, sketcher, &own, floats));
    assert_memory_equal((const float *)ssk_codes(floats) + 3 * 16, ssk_codes(expected),
                        3 * ssk_code_bytes(floats));
    ssk_sketcher_free(sketcher);
}

TEST(a_failed_append_leaves_the_codes_where_they_were) {
    ssk_sketches *sketches = named_sketches("srp");
    const void *codes = ssk_codes(sketches);
    uint8_t *bad = memset(allocate(3000, 3), 0xff, 9000);
    assert_refused(ssk_append_codes(context, sketches, bad, NULL, 3000), SSK_INVALID_DATA,
                   "padding");
    assert_ptr_equal(ssk_codes(sketches), codes);
}

TEST(ready_made_bits_count_their_own_ones) {
    ssk_options options = options_for("bits", 8, 0);
    ssk_sketches *bits;
    must(ssk_sketches_from_options(context, &options, &bits));
    must(ssk_append_codes(context, bits, (const uint8_t[]){0x0f, 0x1e}, NULL, 2));
    assert_near(estimate(bits, 0, 1, SSK_JACCARD), 0.6, 1e-15);
    assert_near(ssk_squared_norms(bits)[1], 4, 0);
    ssk_sketches_free(bits);
    assert_null(ssk_squared_norms(named_sketches("gaussian")));
}

TEST(short_entries_are_the_low_bits_of_long_ones) {
    ssk_rows rows = random_rows(2, 50, 0.5);
    ssk_options options = options_for("minhash", 13, 0);
    uint32_t full[26], low[26];
    must(ssk_unpack(context, sketch(options, &rows), full));
    options.bits = 3;
    must(ssk_unpack(context, sketch(options, &rows), low));
    for (size_t i = 0; i < COUNT_OF(full); i++)
        assert_int_equal(low[i], full[i] % 8);
}

TEST(traits_say_what_a_method_takes) {
    uint64_t traits;
    must(ssk_method_traits(context, "mle", &traits));
    assert_int_equal(traits, SSK_NEEDS_DIM | SSK_NEEDS_REFERENCE | SSK_GAINS_FROM_BATCHES);
    must(ssk_method_traits(context, "minhash", &traits));
    assert_int_equal(traits, SSK_TAKES_BITS);
    must(ssk_method_traits(context, "cbe", &traits));
    assert_int_equal(traits, SSK_NEEDS_DIM | SSK_USES_FFTW_OR_LAPACK);
    assert_refused(ssk_method_traits(context, "nothing", &traits), SSK_INVALID_ARGUMENT, "nothing");
}

RUN_TESTS(CASE(reserved_room_is_filled_in_place),
          CASE(slices_are_saved_loaded_and_joined_into_the_whole_again),
          CASE(impossible_requests_are_refused), CASE(a_collection_can_be_appended_to_itself),
          CASE(a_failed_append_leaves_the_codes_where_they_were),
          CASE(ready_made_bits_count_their_own_ones),
          CASE(short_entries_are_the_low_bits_of_long_ones), CASE(traits_say_what_a_method_takes))
