/* The harness has its own context and helpers, so this file does without support.h. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

#include "harness/statistics.h"
#include "suites/sweep.h"

#include <cmocka.h>

/* Two sockets of four cores, numbered as Linux does: CPUs n and n + 8 share a core. */
static topology two_sockets(const char *allowed_list) {
    hwloc_topology_t hwloc;
    hwloc_cpuset_t allowed = hwloc_bitmap_alloc();
    assert_int_equal(hwloc_bitmap_list_sscanf(allowed, allowed_list), 0);
    assert_int_equal(hwloc_topology_init(&hwloc), 0);
    assert_int_equal(
        hwloc_topology_set_synthetic(
            hwloc, "package:2 [numa] core:4 pu:2(indexes=0,8,1,9,2,10,3,11,4,12,5,13,6,14,7,15)"),
        0);
    assert_int_equal(hwloc_topology_load(hwloc), 0);
    topology planned = plan_topology(hwloc, allowed);
    hwloc_bitmap_free(allowed);
    return planned;
}

static void cores_come_before_their_siblings(void **state) {
    (void)state;
    topology topology = two_sockets("0-15");
    assert_int_equal(topology.cores, 8);
    for (unsigned i = 0; i < 16; i++)
        assert_int_equal(topology.order[i], i);
    list all = default_thread_counts(&topology, 99), limited = default_thread_counts(&topology, 6);
    assert_memory_equal(all.numbers, ((uint64_t[]){1, 2, 4, 8, 0}), 5 * sizeof(uint64_t));
    assert_memory_equal(limited.numbers, ((uint64_t[]){1, 2, 4, 6, 0}), 5 * sizeof(uint64_t));
    free_topology(&topology);
}

static void a_restricted_set_is_respected(void **state) {
    (void)state;
    topology topology = two_sockets("1,5,9,13,14");
    assert_int_equal(topology.cores, 3);
    assert_int_equal(topology.cpus, 5);
    assert_memory_equal(topology.order, ((unsigned[]){1, 5, 14, 9, 13}), 5 * sizeof(unsigned));
    assert_memory_equal(default_thread_counts(&topology, 99).numbers, ((uint64_t[]){1, 2, 3, 0}),
                        4 * sizeof(uint64_t));
    free_topology(&topology);
}

static void summaries_match_a_worked_example(void **state) {
    (void)state;
    summary of = summarise((const double[]){9, 1, 2, 4, 4}, 5);
    assert_true(of.median == 4 && of.mad == 2 && of.lower_quartile == 2 && of.most == 9);
    assert_true(fabs(of.mean - 4) < 1e-12 && fabs(of.variance - 9.5) < 1e-12);
}

/* The real kernel, except that `autovec` writes nothing. */
static void run_lazily(problem *problem) {
    if (strcmp(ssk_isa(context), "autovec") != 0)
        kernel_at(0)->run(problem);
}

static void a_wrong_cell_gets_no_time_and_fails_the_run(void **state) {
    (void)state;
    context = ssk_context_create();
    workload faulty = *kernel_at(0);
    faulty.run = run_lazily;
    sweep sweep = {
        .topology = load_topology(),
        .folder = {P_tmpdir "/simsketch-test-XXXXXX"},
        .isas = {2, {"scalar", "autovec"}, {0}},
        .threads = {.count = 1, .numbers = {1}},
        .repetitions = 2,
        .slow_repetitions = 2,
        .budget = 100,
        .repetition_time = 1e-4,
    };
    assert_non_null(mkdtemp(sweep.folder.text));
    sweep_workload(&sweep, &faulty, (shape){100, 8, 1}, NULL);
    timings saved = read_timings(sweep.folder.text);
    assert_true(sweep.failed);
    assert_true(is_ok(timing_at(&saved, 0)));
    assert_string_equal(timing_at(&saved, 1)->status, "failed");
    assert_true(isnan(timing_at(&saved, 1)->median_s));

    unlink(path_in(sweep.folder.text, "timings.csv").text);
    unlink(path_in(sweep.folder.text, "benchmark.json").text);
    rmdir(sweep.folder.text);
    ssk_discard(&saved.rows);
    ssk_discard(&sweep.timings.rows);
    json_decref(sweep.repetitions_json);
    free_topology(&sweep.topology);
    ssk_context_free(context);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cores_come_before_their_siblings),
        cmocka_unit_test(a_restricted_set_is_respected),
        cmocka_unit_test(summaries_match_a_worked_example),
        cmocka_unit_test(a_wrong_cell_gets_no_time_and_fails_the_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
