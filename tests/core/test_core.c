#include <limits.h>
#include <stdlib.h>

#include "base/platform/cgroup.h"
#include "base/sort.h"
#include "unit.h"

static int compare_words(const void *a, const void *b) {
    return COMPARE(*(const uint64_t *)a, *(const uint64_t *)b);
}

TEST(sort_agrees_with_qsort) {
    for (size_t trial = 0; trial < 300; trial++) {
        size_t count = random_below(trial % 10 ? 300 : 20000);
        uint64_t *values = allocate(3 * count, sizeof *values), *expected = values + count;
        for (size_t i = 0; i < count; i++)
            values[i] = expected[i] = random_word() >> (trial % 3 ? trial % 64 : random_below(64));
        qsort(expected, count, sizeof *expected, compare_words);
        ssk_sort(values, count, values + 2 * count);
        assert_memory_equal(values, expected, count * sizeof *values);
    }
}

TEST(impossible_sizes_fail_without_allocating) {
    pool pool = {0};
    buffer buffer = {0};
    assert_null(ssk_take(&pool, SIZE_MAX / 2, 4));
    assert_true(pool.failed);
    assert_null(ssk_extend(&buffer, SIZE_MAX / 2, 4));
}

/* The fixtures are small copies of /proc/self/cgroup and /sys/fs/cgroup. */
static size_t limit_of(size_t (*find)(const char *, const char *), const char *fixture) {
    char root[PATH_MAX], membership[PATH_MAX];
    snprintf(root, sizeof root, "%s/core/cgroups/%s", TESTS_FOLDER, fixture);
    snprintf(membership, sizeof membership, "%s/core/cgroups/%s/membership", TESTS_FOLDER, fixture);
    return find(membership, root);
}

TEST(cgroup_quotas_are_found) {
    assert_int_equal(limit_of(ssk_cgroup_cpus, "nested-v2"), 3);
    assert_int_equal(limit_of(ssk_cgroup_cpus, "container-v1"), 2);
    assert_int_equal(limit_of(ssk_cgroup_cpus, "unlimited"), 0);
    assert_int_equal(limit_of(ssk_cgroup_cpus, "absent"), 0);
}

TEST(memory_limits_below_the_root_are_found) {
    assert_int_equal(limit_of(ssk_cgroup_memory, "nested-v2"), 700000);
    assert_int_equal(limit_of(ssk_cgroup_memory, "container-v1"), 500000);
    assert_int_equal(limit_of(ssk_cgroup_memory, "unlimited"), SIZE_MAX);
}

RUN_TESTS(CASE(sort_agrees_with_qsort), CASE(impossible_sizes_fail_without_allocating),
          CASE(cgroup_quotas_are_found), CASE(memory_limits_below_the_root_are_found))
