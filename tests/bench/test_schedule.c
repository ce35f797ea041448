/* The schedule, on simulated jobs with a simulated clock. */
#include "harness/samples.h"
#include "harness/schedule.h"
#include "unit.h"

enum { JOBS = 4 };

typedef struct {
    double seconds, doubt_of_one_turn;
} job_model;

/* Returns the seconds that the run took. */
static double simulate(schedule schedule, const job_model models[JOBS], job jobs[JOBS]) {
    double elapsed = 0;
    memset(jobs, 0, JOBS * sizeof *jobs);
    for (size_t i; (i = next_job(&schedule, jobs, JOBS, elapsed)) < JOBS;) {
        elapsed += jobs[i].seconds = models[i].seconds;
        jobs[i].doubt = models[i].doubt_of_one_turn / sqrt((double)jobs[i].turns + 1);
        jobs[i].closed = models[i].doubt_of_one_turn < 0;
        end_turn(&schedule, jobs, JOBS, i);
    }
    return elapsed;
}

TEST(a_fixed_time_is_used_and_kept) {
    job jobs[JOBS];
    const job_model models[JOBS] = {{0.1, 1}, {0.1, 100}, {3, 100}, {0.1, -1}};
    assert_near(simulate((schedule){0, 9, 100, true}, models, jobs), 99.9, 0.11);
    assert_true(jobs[1].turns > 2 * jobs[0].turns && jobs[1].turns > jobs[2].turns);
    assert_true(jobs[2].turns >= 9 && jobs[3].turns == 1);
}

TEST(a_run_ends_once_nothing_is_in_doubt) {
    job jobs[JOBS];
    const job_model models[JOBS] = {{1, 1}, {1, 1}, {1, 1}, {1, 5}};
    assert_true(simulate((schedule){0, 9, 1000, false}, models, jobs) < 100);
    assert_true(jobs[0].turns >= 9 && jobs[3].turns == 25);
}

TEST(only_a_run_without_a_fixed_time_overruns_for_an_interval) {
    job jobs[JOBS];
    const job_model models[JOBS] = {{10, 9}, {10, 9}, {10, 9}, {500, 9}};
    simulate((schedule){0, 9, 35, false}, models, jobs);
    assert_true(jobs[0].turns == MIN_VISITS && jobs[3].turns == 1);
    assert_near(simulate((schedule){0, 9, 30, true}, models, jobs), 30, 0);
}

TEST(counted_turns_go_round_in_order) {
    job jobs[JOBS];
    const job_model models[JOBS] = {{0.1, 1}, {5, 100}, {0.1, 0}, {1, 3}};
    simulate((schedule){.turns = 7}, models, jobs);
    for (size_t i = 0; i < JOBS; i++)
        assert_int_equal(jobs[i].turns, 7);
}

RUN_TESTS(CASE(a_fixed_time_is_used_and_kept), CASE(a_run_ends_once_nothing_is_in_doubt),
          CASE(only_a_run_without_a_fixed_time_overruns_for_an_interval),
          CASE(counted_turns_go_round_in_order))
