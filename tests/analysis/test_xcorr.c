#include <inttypes.h>

#include "unit.h"

typedef struct {
    const ssk_rows *trains; /* dense */
    int64_t max_lag;
    size_t visits, last_pair;
    ssk_peak last;
} oracle;

static bool check_peak(void *user, const ssk_peak *peak) {
    oracle *oracle = user;
    const float *a = row_at(oracle->trains, peak->a).values,
                *b = row_at(oracle->trains, peak->b).values;
    int64_t bins = (int64_t)oracle->trains->dim, best_lag = 0;
    double best = -1;
    for (int64_t lag = -oracle->max_lag; lag <= oracle->max_lag; lag++) {
        uint32_t count = 0;
        for (int64_t t = 0; t < bins; t++)
            count += t + lag >= 0 && t + lag < bins && a[t] != 0 && b[t + lag] != 0;
        assert_int_equal(peak->counts[lag + oracle->max_lag], count);
        double value = count / (double)(bins - imaxabs(lag));
        if (value > best || (value == best && imaxabs(lag) < imaxabs(best_lag))) {
            best = value;
            best_lag = lag;
        }
    }
    assert_int_equal(peak->lag, best_lag);
    assert_int_equal(peak->count, peak->counts[best_lag + oracle->max_lag]);
    assert_near(peak->value, best, 0);
    assert_true(peak->a < peak->b && peak->a * oracle->trains->count + peak->b > oracle->last_pair);
    oracle->last_pair = peak->a * oracle->trains->count + peak->b;
    oracle->last = *peak;
    oracle->visits++;
    return true;
}

TEST(every_algorithm_gives_the_defined_counts_and_peaks) {
    static const char *const algorithms[] = {NULL, "merge", "popcount", "direct", "fft"};
    static const struct {
        size_t units, bins, max_lag;
        double silence;
    } cases[] = {{70, 60, 3, 0.9}, {4, 9000, 0, 0.5}, {5, 30011, 21, 0.99}, {3, 40, 39, 0.6},
                 {3, 500, 8, 1},   {3, 700, 9, 0},    {1, 5, 1, 0}};
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        ssk_rows dense = random_rows(cases[c].units, cases[c].bins, cases[c].silence),
                 sparse = sparse_copy(&dense);
        for (size_t i = 0;
             i < COUNT_OF(algorithms) - !(has_method("cbe") && has_method("superbit")); i++) {
            ssk_xcorr_options options = {.struct_size = sizeof options,
                                         .max_lag = cases[c].max_lag,
                                         .algorithm = algorithms[i]};
            oracle oracle = {.trains = &dense, .max_lag = (int64_t)options.max_lag};
            must(ssk_set_threads(context, 1 + (c + i) % 3));
            must(ssk_xcorr(context, i % 2 ? &dense : &sparse, &options, check_peak, &oracle));
            assert_int_equal(oracle.visits, dense.count * (dense.count - 1) / 2);
        }
    }
}

TEST(a_tie_goes_to_the_negative_lag) {
    const float values[] = {0, 0, 1, 0, 0, 0, 1, 0, 1, 0};
    ssk_rows trains = ssk_dense_rows(values, 2, 5);
    ssk_xcorr_options options = {.struct_size = sizeof options, .max_lag = 2};
    oracle oracle = {.trains = &trains, .max_lag = 2};
    must(ssk_xcorr(context, &trains, &options, check_peak, &oracle));
    assert_int_equal(oracle.last.lag, -1);
    options.max_lag = 5;
    assert_refused(ssk_xcorr(context, &trains, &options, check_peak, &oracle), SSK_INVALID_ARGUMENT,
                   "5 bins");
}

TEST(pruning_keeps_twins_and_reports_exact_peaks) {
    enum { UNITS = 30, BINS = 4000 };
    ssk_rows trains = random_rows(UNITS, BINS, 0.99);
    memcpy((float *)trains.values + (UNITS - 1) * BINS, trains.values + (UNITS - 2) * BINS,
           BINS * sizeof(float));
    for (size_t i = 0; i < 2; i++) {
        ssk_xcorr_options options = {
            .struct_size = sizeof options, .max_lag = 4, .prune = i ? "simhash" : "minhash"};
        oracle oracle = {.trains = &trains, .max_lag = 4};
        must(ssk_xcorr(context, &trains, &options, check_peak, &oracle));
        assert_int_equal(oracle.last.a, UNITS - 2);
        assert_true(oracle.visits >= 2 && oracle.visits <= UNITS * (UNITS - 1) / 3);
    }
}

RUN_TESTS(CASE(every_algorithm_gives_the_defined_counts_and_peaks),
          CASE(a_tie_goes_to_the_negative_lag), CASE(pruning_keeps_twins_and_reports_exact_peaks))
