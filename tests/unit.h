/* cmocka, with a fresh context for each test. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>

#include "support.h"

#include <cmocka.h>

static inline int set_up(void **state) {
    (void)state;
    begin_test();
    return 0;
}

static inline int tear_down(void **state) {
    (void)state;
    end_test();
    return 0;
}

#define TEST(name) static void name(__attribute__((unused)) void **state)
#define CASE(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
#define RUN_TESTS(...)                                    \
    int main(void) {                                      \
        const struct CMUnitTest tests[] = {__VA_ARGS__};  \
        return cmocka_run_group_tests(tests, NULL, NULL); \
    }

static inline void check_near(double actual, double expected, double tolerance, const char *text,
                              int line) {
    if (!(fabs(actual - expected) <= tolerance))
        fail_msg("line %d: %s is %.9g, not %.9g within %.3g", line, text, actual, expected,
                 tolerance);
}

#define assert_near(actual, expected, tolerance) \
    check_near(actual, expected, tolerance, #actual, __LINE__)

static inline void check_refusal(ssk_status actual, ssk_status expected, const char *words,
                                 int line) {
    if (actual != expected || !strstr(ssk_message(context), words))
        fail_msg("line %d: status %d, not %d; message '%s'", line, actual, expected,
                 ssk_message(context));
}

#define assert_refused(call, status, words) check_refusal(call, status, words, __LINE__)

typedef struct {
    double count, sum, squares;
} moments;

static inline void observe(moments *moments, double value) {
    moments->count++;
    moments->sum += value;
    moments->squares += value * value;
}

static inline double mean_of(moments moments) {
    return moments.sum / moments.count;
}

static inline double variance_of(moments moments) {
    return moments.squares / moments.count - mean_of(moments) * mean_of(moments);
}

/* Statistical tests allow 4.5 standard errors. They are seeded, so none fails by chance later. */
#define assert_mean(moments, expected)      \
    assert_near(mean_of(moments), expected, \
                4.5 * sqrt(fabs(variance_of(moments)) / (moments).count) + 1e-9)
#define assert_variance(moments, expected) \
    assert_near(variance_of(moments), expected, 4.5 * sqrt(2 / (moments).count) * (expected) + 1e-9)
