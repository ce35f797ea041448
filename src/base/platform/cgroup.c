#include "base/platform/cgroup.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/bytes.h"

/* One group's own limit; SIZE_MAX if it has none. */
typedef size_t limit_reader(const char *folder);

/* From the first line that starts with `key`. Leaves the numbers as they were without one, and
 * makes them 0 where it says "max". */
static void read_numbers(const char *folder, const char *name, const char *key, long numbers[2]) {
    char path[PATH_MAX + 32], line[128], *rest;
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (!file)
        return;
    while (fgets(line, sizeof line, file))
        if (strncmp(line, key, strlen(key)) == 0) {
            numbers[0] = strtol(line + strlen(key), &rest, 10);
            numbers[1] = strtol(rest, NULL, 10);
            break;
        }
    fclose(file);
}

static size_t folder_cpus(const char *folder) {
    long quota[2] = {0}, period[2] = {0};
    read_numbers(folder, "cpu.max", "", quota);
    read_numbers(folder, "cpu.cfs_quota_us", "", quota);
    read_numbers(folder, "cpu.cfs_period_us", "", period);
    long length = period[0] ? period[0] : quota[1];
    return quota[0] > 0 && length > 0 ? divide_up((size_t)quota[0], (size_t)length) : SIZE_MAX;
}

/* Cached files give way, so only anonymous memory counts as taken. */
static size_t folder_memory(const char *folder) {
    long limit[2] = {0}, taken[2] = {0};
    read_numbers(folder, "memory.max", "", limit);
    read_numbers(folder, "memory.limit_in_bytes", "", limit);
    read_numbers(folder, "memory.stat", "anon ", taken);
    read_numbers(folder, "memory.stat", "total_rss ", taken);
    return limit[0] <= 0 ? SIZE_MAX : limit[0] > taken[0] ? (size_t)(limit[0] - taken[0]) : 0;
}

/* Every ancestor's limit applies too. */
static size_t hierarchy_limit(const char *root, const char *mount, char *group,
                              limit_reader *read) {
    size_t least = SIZE_MAX;
    for (;;) {
        char folder[PATH_MAX];
        snprintf(folder, sizeof folder, "%s/%s%s", root, mount, group);
        least = min_size(least, read(folder));
        char *slash = strrchr(group, '/');
        if (!slash)
            return least;
        *slash = '\0';
    }
}

static bool lists_controller(char *controllers, const char *wanted) {
    for (char *name; (name = strsep(&controllers, ","));)
        if (strcmp(name, wanted) == 0)
            return true;
    return false;
}

static size_t least_limit(const char *membership_path, const char *root, const char *controller,
                          limit_reader *read) {
    FILE *file = fopen(membership_path, "re");
    if (!file)
        return SIZE_MAX;
    size_t least = SIZE_MAX;
    char line[PATH_MAX / 2];
    while (fgets(line, sizeof line, file)) {
        line[strcspn(line, "\n")] = '\0';
        char *group = line;
        strsep(&group, ":");
        char *controllers = strsep(&group, ":");
        if (group && !*controllers)
            least = min_size(least, hierarchy_limit(root, "", group, read));
        else if (group && lists_controller(controllers, controller))
            least = min_size(least, hierarchy_limit(root, controller, group, read));
    }
    fclose(file);
    return least;
}

size_t ssk_cgroup_cpus(const char *membership_path, const char *root) {
    size_t cpus = least_limit(membership_path, root, "cpu", folder_cpus);
    return cpus == SIZE_MAX ? 0 : cpus;
}

size_t ssk_cgroup_memory(const char *membership_path, const char *root) {
    return least_limit(membership_path, root, "memory", folder_memory);
}
