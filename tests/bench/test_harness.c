/* The harness has its own context and helpers, so this file does without support.h. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include "program/natural_order.h"
#include "worker/protocol.h"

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
    assert_memory_equal(all.numbers, ((uint64_t[]){1, 4, 8, 0}), 4 * sizeof(uint64_t));
    assert_memory_equal(limited.numbers, ((uint64_t[]){1, 4, 6, 0}), 4 * sizeof(uint64_t));
    free_topology(&topology);
}

static void a_restricted_set_is_respected(void **state) {
    (void)state;
    topology topology = two_sockets("1,5,9,13,14");
    assert_int_equal(topology.cores, 3);
    assert_int_equal(topology.cpus, 5);
    assert_memory_equal(topology.order, ((unsigned[]){1, 5, 14, 9, 13}), 5 * sizeof(unsigned));
    assert_memory_equal(default_thread_counts(&topology, 99).numbers, ((uint64_t[]){1, 3, 0}),
                        3 * sizeof(uint64_t));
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
    assert_memory_equal(default_thread_counts(&topology, 99).numbers, ((uint64_t[]){1, 4, 0}),
                        3 * sizeof(uint64_t));
    assert_string_equal(kinds_of_team(&topology, 4).text, "0");
    assert_string_equal(kinds_of_team(&topology, 5).text, "0+1");
    free_topology(&topology);
}

static void another_kind_or_all_can_be_chosen(void **state) {
    (void)state;
    topology slow = big_little("cortex-a55"), all = big_little("all");
    assert_int_equal(slow.order[0], 0);
    assert_string_equal(kinds_of_team(&slow, 4).text, "1");
    assert_memory_equal(default_thread_counts(&all, 99).numbers, ((uint64_t[]){1, 4, 8, 0}),
                        4 * sizeof(uint64_t));
    free_topology(&slow);
    free_topology(&all);
}

static topology described(const char *description) {
    hwloc_topology_t hwloc;
    assert_int_equal(hwloc_topology_init(&hwloc), 0);
    assert_int_equal(hwloc_topology_set_synthetic(hwloc, description), 0);
    assert_int_equal(hwloc_topology_load(hwloc), 0);
    hwloc_cpuset_t all = hwloc_bitmap_alloc_full();
    topology planned = plan_topology(hwloc, all, NULL);
    hwloc_bitmap_free(all);
    return planned;
}

#define TWO_EPYCS "package:2 group:4 [numa] l3:3(size=33554432) l2:8(size=1048576) core:1 pu:2"

static void thread_counts_follow_the_topology(void **state) {
    (void)state;
    static const struct {
        const char *machine;
        uint64_t counts[6];
    } cases[] = {
        {TWO_EPYCS, {1, 8, 24, 96, 192}},
        {"package:2 [numa] l3:6 core:8 pu:2", {1, 8, 48, 96}},
        {"package:1 [numa] l3:1 l2:64 core:1 pu:1", {1, 64}}, /* a Graviton */
        {"package:1 l2:3 core:4 pu:1", {1, 4, 12}},
        {"core:1 pu:2", {1}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        topology topology = described(cases[i].machine);
        assert_memory_equal(default_thread_counts(&topology, 999).numbers, cases[i].counts,
                            sizeof cases[i].counts);
        free_topology(&topology);
    }
}

static void a_worker_gets_the_same_topology(void **state) {
    (void)state;
    topology found = described(TWO_EPYCS), hybrid = big_little("1");
    topology epycs = import_topology(export_topology(&found, &found.memory), false, "0"),
             slow = import_topology(export_topology(&hybrid, &found.memory), false, "1");
    assert_memory_equal(epycs.order, found.order, 384 * sizeof(unsigned));
    assert_memory_equal(slow.order, hybrid.order, 8 * sizeof(unsigned));
    for (size_t thread = 0; thread < 384; thread++)
        assert_int_equal(node_of_thread(&epycs, thread)->logical_index, thread % 192 / 24);
    assert_int_equal(cache_bytes_of_team(&epycs, 9), (2 * 32 + 9) << 20);
    topology *all[] = {&found, &hybrid, &epycs, &slow};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        free_topology(all[i]);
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

/* Every ISA overlooks the same half of its input, as a fault in the blocking would make it. */
static void run_on_half(problem *problem) {
    pool pool = {0};
    size_t bytes = problem->work.input_bytes;
    uint8_t *input = (uint8_t *)problem->input;
    const uint8_t *original = memcpy(take(&pool, bytes, 1), input, bytes);
    for (size_t part = 0; part < 8; part += 2)
        memset(input + bytes / 64 * 8 * part, 0, bytes / 64 * 8);
    require(problem->workload->run(problem));
    memcpy(input, original, bytes);
    ssk_release(&pool);
}

static void a_fault_that_scalar_shares_is_caught(void **state) {
    (void)state;
    context = ssk_context_create();
    test_own_build();
    for (size_t i = 0; kernel_at(i); i++) {
        const workload *kernel = kernel_at(i);
        if (kernel->role != AT_EVERY_DIM)
            continue;
        problem problem = begin_problem(kernel, (shape){9000, 40, 2, .top = USUAL_TOP}, NULL);
        require(kernel->run(&problem));
        assert_true(kernel->is_right(&problem));
        run_on_half(&problem);
        if (kernel->is_right(&problem))
            fail_msg("%s passed", kernel->name);
        end_problem(&problem);
    }
    ssk_context_free(context);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cores_come_before_their_siblings),
        cmocka_unit_test(a_restricted_set_is_respected),
        cmocka_unit_test(a_fault_that_scalar_shares_is_caught),
        cmocka_unit_test(the_fastest_kind_comes_first_and_alone),
        cmocka_unit_test(another_kind_or_all_can_be_chosen),
        cmocka_unit_test(names_sort_as_in_glibc),
        cmocka_unit_test(thread_counts_follow_the_topology),
        cmocka_unit_test(a_worker_gets_the_same_topology),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
