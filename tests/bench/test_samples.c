/* The statistics, on a simulated host whose true times are known. */
#include "harness/samples.h"
#include "unit.h"

enum { VISITS = 60, SAMPLES_IN_VISIT = 3, SAMPLES = VISITS * SAMPLES_IN_VISIT, RUNS = 300 };

#define QUIET_PACE 3.92
#define HERTZ 2.8e9

typedef struct {
    double seconds;  /* of a call on a quiet core at HERTZ */
    double slowdown; /* beside a neighbour */
    double quiet_share;
    double clock_share; /* of the host's clock */
} kernel_model;

static double uniform(void) {
    return unit_interval(random_word());
}

/* Neighbours come and go, the clock wanders, and one sample in 20 is disturbed unseen. */
static sample *simulate(kernel_model model, pace_census *census) {
    sample *samples = allocate(SAMPLES, sizeof *samples);
    double drift = 0;
    bool quiet = false;
    for (size_t i = 0; i < SAMPLES; i++) {
        drift = 0.95 * drift + 0.01 * random_normal();
        quiet = uniform() < 0.4 ? uniform() < model.quiet_share : quiet;
        double hertz = HERTZ * model.clock_share * exp(drift);
        double seconds = model.seconds * HERTZ / hertz * exp(0.02 * random_normal()) *
                         (quiet ? 1 : model.slowdown) * (uniform() < 0.05 ? 1.5 : 1);
        double pace =
            quiet ? QUIET_PACE * exp(0.002 * random_normal()) : 2 + 1.5 * uniform() * uniform();
        samples[i] = (sample){.visit = i / SAMPLES_IN_VISIT,
                              .seconds = 10 * seconds,
                              .calls = 10,
                              .canary = {pace, hertz, 0},
                              .stands_for = 1};
        count_pace(census, pace);
    }
    return samples;
}

static verdict measure(kernel_model model) {
    pace_census census = {0};
    return judge(simulate(model, &census), SAMPLES, QUIET_PACE, HERTZ);
}

static bool covers(interval figure, double truth) {
    return figure.low <= truth && truth <= figure.high;
}

/* Plain medians would give 10 * 1.75 / 1.2, which is 14.6. */
TEST(a_speedup_is_that_of_a_quiet_core_and_its_interval_covers_it) {
    moments covered = {0}, widths = {0};
    for (size_t run = 0; run < RUNS; run++) {
        verdict scalar = measure((kernel_model){10, 1.75, 0.3, 1}),
                vector = measure((kernel_model){1, 1.2, 0.3, 1});
        interval speedup = ratio_of(scalar.seconds, vector.seconds);
        observe(&covered, covers(speedup, 10));
        observe(&widths, half_width(speedup));
        assert_true(scalar.kept_samples < scalar.samples && scalar.samples == SAMPLES);
    }
    assert_true(mean_of(covered) >= 0.95);
    assert_true(mean_of(widths) < 0.06);
}

TEST(intervals_cover_the_median_at_every_count) {
    for (size_t count = 2; count <= 30; count++) {
        moments covered = {0};
        for (size_t run = 0; run < 4000; run++) {
            double seconds[30];
            for (size_t i = 0; i < count; i++)
                seconds[i] = exp(0.1 * random_normal());
            observe(&covered, covers(median_interval(seconds, count), 1));
        }
        /* The standard error is 0.0035. */
        assert_true(mean_of(covered) > 0.94 && mean_of(covered) < 0.997);
    }
    assert_true(isnan(median_interval((const double[]){1}, 1).low));
}

TEST(the_quiet_level_is_found_among_few_quiet_readings) {
    const double shares[] = {1, 0.5, 0.02, 0};
    for (size_t i = 0; i < COUNT_OF(shares); i++) {
        pace_census census = {0};
        for (size_t cell = 0; cell < 100; cell++) {
            simulate((kernel_model){1, 1, shares[i], 1}, &census);
            count_pace(&census, cell % 10 ? 0 : 4 + 4 * uniform());
        }
        if (shares[i] > 0)
            assert_near(quiet_level(&census), QUIET_PACE, 0.02);
        else
            assert_true(isnan(quiet_level(&census)));
    }
}

TEST(a_cell_that_never_ran_quietly_says_so) {
    verdict busy = measure((kernel_model){1, 1.1, 0, 1});
    assert_false(busy.quiet);
    assert_true(busy.kept_visits == MIN_VISITS && busy.seconds.low < 1);
    pace_census census = {0};
    assert_false(judge(simulate((kernel_model){1, 1, 1, 1}, &census), SAMPLES, NAN, HERTZ).quiet);
}

/* The canary itself reads as on a quiet core, since it runs between the pre-emptions. */
TEST(a_preempted_sample_is_not_quiet) {
    sample samples[2 * MIN_VISITS];
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        samples[i] = (sample){.visit = i,
                              .seconds = i < MIN_VISITS ? 10 : 1,
                              .calls = 1,
                              .canary = {QUIET_PACE, HERTZ, i < MIN_VISITS ? 0.9 : 0}};
    verdict some = judge(samples, COUNT_OF(samples), QUIET_PACE, NAN),
            all = judge(samples, MIN_VISITS, QUIET_PACE, NAN);
    assert_true(some.quiet && some.seconds.value == 1);
    assert_true(!all.quiet && all.seconds.low < 1.001);
}

TEST(a_lower_clock_of_the_kernels_own_is_not_scaled_away) {
    verdict throttled = measure((kernel_model){1, 1.2, 0.5, 0.8});
    assert_near(throttled.seconds.value, 1.25, 0.06);
    assert_near(throttled.hertz / HERTZ, 0.8, 0.04);
}

TEST(rivals_are_compared_under_like_conditions) {
    pace_census census = {0};
    const sample *never_quiet = simulate((kernel_model){2, 1.5, 0, 1}, &census);
    const sample *seldom_quiet = simulate((kernel_model){1, 1.5, 0.15, 1}, &census);
    duel duel = judge_pair(never_quiet, SAMPLES, seldom_quiet, SAMPLES, QUIET_PACE);
    assert_false(duel.quiet);
    assert_near(duel.speedup.value, 2, 0.2);
}

TEST(slices_add_up_to_a_call) {
    const sample slices[] = {
        {.seconds = 1, .calls = 0.25, .canary = {4, 1, 0}},
        {.seconds = 9, .calls = 0.25, .canary = {2, 1, 0}},
        {.seconds = 2, .calls = 0.25, .canary = {4, 1, 0}},
    };
    assert_near(judge(slices, COUNT_OF(slices), 4, NAN).seconds.value, 6, 1e-12);
}

TEST(summaries_match_a_worked_example) {
    summary of = summarise((const double[]){9, 1, 2, 4, 4}, 5);
    assert_true(of.median == 4 && of.mad == 2 && of.lower_quartile == 2 && of.most == 9);
    assert_true(fabs(of.mean - 4) < 1e-12 && fabs(of.variance - 9.5) < 1e-12);
}

RUN_TESTS(CASE(a_speedup_is_that_of_a_quiet_core_and_its_interval_covers_it),
          CASE(intervals_cover_the_median_at_every_count),
          CASE(the_quiet_level_is_found_among_few_quiet_readings),
          CASE(a_cell_that_never_ran_quietly_says_so), CASE(a_preempted_sample_is_not_quiet),
          CASE(a_lower_clock_of_the_kernels_own_is_not_scaled_away),
          CASE(rivals_are_compared_under_like_conditions), CASE(slices_add_up_to_a_call),
          CASE(summaries_match_a_worked_example))
