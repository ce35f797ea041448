/* The harness has its own context and helpers, so this file does without support.h. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

#include "program/natural_order.h"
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
    topology planned = plan_topology(hwloc, allowed, NULL);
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

static void add_kind(hwloc_topology_t hwloc, const char *cpu_list, int rank, const char *part,
                     const char *megahertz) {
    hwloc_cpuset_t cpus = hwloc_bitmap_alloc();
    struct hwloc_info_s infos[] = {{"CPUImplementer", "0x41"},
                                   {"CPUPart", (char *)part},
                                   {"FrequencyMaxMHz", (char *)megahertz}};
    assert_int_equal(hwloc_bitmap_list_sscanf(cpus, cpu_list), 0);
    assert_int_equal(hwloc_cpukinds_register(hwloc, cpus, rank, COUNT_OF(infos), infos, 0), 0);
    hwloc_bitmap_free(cpus);
}

/* As an RK3588: the slow cores come first, and its two fast clusters differ a little in clock. */
static topology big_little(const char *kind) {
    hwloc_topology_t hwloc;
    assert_int_equal(hwloc_topology_init(&hwloc), 0);
    assert_int_equal(hwloc_topology_set_synthetic(hwloc, "package:1 core:8 pu:1"), 0);
    assert_int_equal(hwloc_topology_load(hwloc), 0);
    add_kind(hwloc, "0-3", 0, "0xd05", "1800");
    add_kind(hwloc, "4-5", 1, "0xd0b", "2256");
    add_kind(hwloc, "6-7", 2, "0xd0b", "2304");
    hwloc_cpuset_t all = hwloc_bitmap_alloc_full();
    topology planned = plan_topology(hwloc, all, kind);
    hwloc_bitmap_free(all);
    return planned;
}

static void the_fastest_kind_comes_first_and_alone(void **state) {
    (void)state;
    topology topology = big_little(NULL);
    assert_int_equal(topology.kind_count, 2);
    assert_string_equal(topology.kinds[0].name, "Cortex-A76");
    assert_memory_equal(topology.order, ((unsigned[]){4, 5, 6, 7, 0, 1, 2, 3}),
                        8 * sizeof(unsigned));
    assert_memory_equal(default_thread_counts(&topology, 99).numbers, ((uint64_t[]){1, 2, 4, 0}),
                        4 * sizeof(uint64_t));
    assert_string_equal(kinds_of_team(&topology, 4).text, "0");
    assert_string_equal(kinds_of_team(&topology, 5).text, "0+1");
    free_topology(&topology);
}

static void another_kind_or_all_can_be_chosen(void **state) {
    (void)state;
    topology slow = big_little("cortex-a55"), all = big_little("all");
    assert_int_equal(slow.order[0], 0);
    assert_string_equal(kinds_of_team(&slow, 4).text, "1");
    assert_memory_equal(default_thread_counts(&all, 99).numbers, ((uint64_t[]){1, 2, 4, 8, 0}),
                        5 * sizeof(uint64_t));
    free_topology(&slow);
    free_topology(&all);
}

static void names_sort_as_in_glibc(void **state) {
    (void)state;
    static const char *const ordered[] = {"000", "00", "01", "010", "09", "0",
                                          "1",   "9",  "10", "u",   "u9", "u10"};
    for (size_t i = 1; i < COUNT_OF(ordered); i++)
        assert_true(compare_naturally(ordered[i - 1], ordered[i]) < 0);
#ifdef __GLIBC__
    for (uint64_t trial = 0; trial < 200000; trial++) {
        char names[2][6] = {""};
        for (size_t i = 0; i < 10; i++)
            names[i / 5][i % 5] =
                "0019a-"[stream_key(trial << 8, i < 5 + trial % 5 ? i % 5 : i) % 7];
        int expected = strverscmp(names[0], names[1]);
        assert_int_equal(compare_naturally(names[0], names[1]), (expected > 0) - (expected < 0));
    }
#endif
}

/* Sweeps one small problem with `scalar` and `autovec`. */
static timings sweep_of(const workload *workload, bool *failed) {
    context = ssk_context_create();
    sweep sweep = {
        .topology = load_topology(NULL),
        .folder = {P_tmpdir "/simsketch-test-XXXXXX"},
        .isas = {2, {"scalar", "autovec"}, {0}},
        .threads = {.count = 1, .numbers = {1}},
        .repetitions = 2,
        .budget = 100,
        .sample_time = 1e-6,
    };
    assert_non_null(mkdtemp(sweep.folder.text));
    add_workload(&sweep, workload, (shape){9000, 40, 2}, NULL);
    measure_sweep(&sweep);
    timings saved = read_timings(sweep.folder.text);
    *failed = sweep.failed;
    static const char *const files[] = {"timings.csv", "benchmark.json", "samples.csv.gz"};
    for (size_t i = 0; i < COUNT_OF(files); i++)
        assert_int_equal(unlink(path_in(sweep.folder.text, files[i]).text), 0);
    rmdir(sweep.folder.text);
    free_sweep(&sweep);
    ssk_context_free(context);
    return saved;
}

static const workload *sound;

static ssk_status run_lazily(problem *problem) {
    return strcmp(ssk_isa(context), "autovec") == 0 ? SSK_OK : sound->run(problem);
}

static void a_wrong_cell_gets_no_time_and_fails_the_run(void **state) {
    (void)state;
    workload faulty = *(sound = kernel_at(0));
    faulty.run = run_lazily;
    bool failed;
    timings saved = sweep_of(&faulty, &failed);
    assert_true(failed && is_ok(timing_at(&saved, 0)));
    assert_string_equal(timing_at(&saved, 1)->status, "failed");
    assert_true(isnan(timing_at(&saved, 1)->median_s));
    ssk_discard(&saved.rows);
}

/* Every ISA overlooks the same half of its input, as a fault in the blocking would make it. */
static ssk_status run_on_half(problem *problem) {
    pool pool = {0};
    size_t bytes = problem->input_bytes;
    uint8_t *input = (uint8_t *)problem->input;
    const uint8_t *original = memcpy(take(&pool, bytes, 1), input, bytes);
    for (size_t part = 0; part < 8; part += 2)
        memset(input + bytes / 64 * 8 * part, 0, bytes / 64 * 8);
    ssk_status status = sound->run(problem);
    memcpy(input, original, bytes);
    ssk_release(&pool);
    return status;
}

static void a_fault_that_scalar_shares_is_caught(void **state) {
    (void)state;
    for (size_t i = 0; (sound = kernel_at(i)); i++) {
        workload faulty = *sound;
        faulty.run = run_on_half;
        bool failed;
        timings saved = sweep_of(&faulty, &failed);
        if (!failed || !strstr(timing_at(&saved, 0)->note, "naive"))
            fail_msg("%s passed", sound->name);
        ssk_discard(&saved.rows);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cores_come_before_their_siblings),
        cmocka_unit_test(a_restricted_set_is_respected),
        cmocka_unit_test(a_fault_that_scalar_shares_is_caught),
        cmocka_unit_test(the_fastest_kind_comes_first_and_alone),
        cmocka_unit_test(another_kind_or_all_can_be_chosen),
        cmocka_unit_test(names_sort_as_in_glibc),
        cmocka_unit_test(a_wrong_cell_gets_no_time_and_fails_the_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
