/* The progress callback, and stopping a call through it. */
#include <pthread.h>

#include "unit.h"

typedef struct {
    pthread_t caller;
    double done, stop_at;
    size_t calls;
    bool in_order;
} listener;

static bool hear(void *user, double done) {
    listener *heard = user;
    heard->in_order &= pthread_equal(pthread_self(), heard->caller) && done >= heard->done &&
                       done <= 1 && heard->done < heard->stop_at;
    heard->done = done;
    heard->calls++;
    return done < heard->stop_at;
}

static listener *listen_until(double stop_at) {
    listener *heard = allocate(1, sizeof *heard);
    *heard = (listener){pthread_self(), 0, stop_at, 0, true};
    ssk_set_progress(context, hear, heard);
    return heard;
}

static void check_method(const char *method, const ssk_rows *rows) {
    ssk_set_progress(context, NULL, NULL);
    ssk_options options = suited(options_for(method, 64, 1), rows);
    const ssk_sketches *expected = sketch(options, rows);
    ssk_sketcher *sketcher;
    ssk_sketches *sketches;
    must(ssk_sketcher_create(context, &options, &sketcher));
    must(ssk_sketches_create(context, sketcher, &sketches));

    must(ssk_set_threads(context, 1));
    const listener *heard = listen_until(1e-9);
    assert_refused(ssk_sketch(context, sketcher, rows, sketches), SSK_STOPPED, "progress");
    assert_true(heard->in_order && heard->calls == 1 && ssk_count(sketches) == 0);
    /* Methods that take a row in one step can only report after it. */
    assert_true(heard->done < 1 || rows->count == 1);

    must(ssk_set_threads(context, 3));
    heard = listen_until(2);
    must(ssk_sketch(context, sketcher, rows, sketches));
    assert_true(heard->in_order);
    assert_memory_equal(ssk_codes(sketches), ssk_codes(expected),
                        rows->count * ssk_code_bytes(sketches));
    ssk_sketches_free(sketches);
    ssk_sketcher_free(sketcher);
}

TEST(sketching_reports_in_order_and_stops_without_a_trace) {
    static const char *const methods[] = {
        "gaussian", "srp-rademacher", "countsketch", "cssrp-rotated",
        "minhash",  "minhash-fast",   "priority",    "bits"};
    const ssk_rows shapes[] = {random_rows(1, 200000, 0), random_rows(30, 5000, 0),
                               random_rows(2000, 50, 0.5)};
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        for (size_t i = 0; i < COUNT_OF(shapes); i++)
            check_method(methods[m], &shapes[i]);
        ssk_rows sparse = sparse_copy(&shapes[2]);
        check_method(methods[m], &sparse);
    }
}

TEST(searching_and_packing_can_be_stopped) {
    ssk_rows rows = random_rows(5000, 20, 0);
    const ssk_sketches *base = sketch(options_for("srp", 64, 1), &rows);
    must(ssk_set_threads(context, 1));
    listen_until(1e-9);
    assert_refused(ssk_search(context, base, base, SSK_COSINE, 1, allocate(5000, sizeof(ssk_hit))),
                   SSK_STOPPED, "progress");
    listen_until(1e-9);
    assert_refused(ssk_pack_signs(context, rows.values, 100000, allocate(100000, 1)), SSK_STOPPED,
                   "progress");
}

static bool refuse(void *user, double done) {
    (void)user, (void)done;
    return false;
}

static bool accept_peak(void *user, const ssk_peak *peak) {
    (void)user, (void)peak;
    return true;
}

TEST(every_other_long_call_can_be_stopped) {
    ssk_rows rows = random_rows(50, 200, 0.7);
    const ssk_sketches *sketches = sketch(options_for("srp", 64, 1), &rows);
    ssk_lsh_options bands = {.struct_size = sizeof bands, .threshold = 0.9};
    ssk_kmeans_options clusters = {.struct_size = sizeof clusters, .clusters = 3};
    ssk_xcorr_options lags = {.struct_size = sizeof lags, .max_lag = 3};
    ssk_options superbit = suited(options_for("superbit", 20, 0), &rows);
    bool has_superbit = has_method("superbit");
    ssk_index *index, *unmade;
    ssk_sketcher *sketcher;
    uint64_t labels[50];
    must(ssk_set_threads(context, 1));
    must(ssk_index_create(context, sketches, &bands, &index));
    ssk_set_progress(context, refuse, NULL);
    assert_refused(ssk_index_create(context, sketches, &bands, &unmade), SSK_STOPPED, "progress");
    assert_refused(ssk_index_groups(context, index, &rows, labels, NULL), SSK_STOPPED, "progress");
    assert_refused(ssk_rescore(context, &rows, 0, &rows, SSK_COSINE, &(ssk_hit){0}, 1), SSK_STOPPED,
                   "progress");
    assert_refused(ssk_kmeans(context, &rows, &clusters, labels), SSK_STOPPED, "progress");
    assert_refused(ssk_xcorr(context, &rows, &lags, accept_peak, NULL), SSK_STOPPED, "progress");
    lags.prune = "minhash";
    assert_refused(ssk_xcorr(context, &rows, &lags, accept_peak, NULL), SSK_STOPPED, "progress");
    if (has_superbit)
        assert_refused(ssk_sketcher_create(context, &superbit, &sketcher), SSK_STOPPED, "progress");
    ssk_index_free(index);
}

TEST(a_small_job_says_that_it_used_one_thread) {
    must(ssk_set_threads(context, 3));
    ssk_rows small = random_rows(1, 10, 0), large = random_rows(1, 100000, 0);
    sketch(options_for("gaussian", 64, 0), &large);
    assert_int_equal(ssk_threads_used(context), 3);
    sketch(options_for("gaussian", 64, 0), &small);
    assert_int_equal(ssk_threads_used(context), 1);
}

RUN_TESTS(CASE(every_other_long_call_can_be_stopped),
          CASE(sketching_reports_in_order_and_stops_without_a_trace),
          CASE(searching_and_packing_can_be_stopped),
          CASE(a_small_job_says_that_it_used_one_thread))
