/* The CPU quota of a container, from cgroup version 1 or 2. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/context.h"

/* Leaves a number at 0 where the file is absent or says "max". */
static void read_numbers(const char *folder, const char *name, long numbers[2]) {
    char path[PATH_MAX + 32], line[64], *rest;
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (!file)
        return;
    if (fgets(line, sizeof line, file)) {
        numbers[0] = strtol(line, &rest, 10);
        numbers[1] = strtol(rest, NULL, 10);
    }
    fclose(file);
}

static size_t folder_cpus(const char *folder) {
    long quota[2] = {0}, period[2] = {0};
    read_numbers(folder, "cpu.max", quota);
    read_numbers(folder, "cpu.cfs_quota_us", quota);
    read_numbers(folder, "cpu.cfs_period_us", period);
    long length = period[0] ? period[0] : quota[1];
    return quota[0] > 0 && length > 0 ? divide_up((size_t)quota[0], (size_t)length) : SIZE_MAX;
}

/* Every ancestor's quota applies too. */
static size_t hierarchy_cpus(const char *root, const char *mount, char *group) {
    size_t cpus = SIZE_MAX;
    for (;;) {
        char folder[PATH_MAX];
        snprintf(folder, sizeof folder, "%s%s%s", root, mount, group);
        cpus = min_size(cpus, folder_cpus(folder));
        char *slash = strrchr(group, '/');
        if (!slash)
            return cpus;
        *slash = '\0';
    }
}

static bool lists_cpu(char *controllers) {
    for (char *name; (name = strsep(&controllers, ","));)
        if (strcmp(name, "cpu") == 0)
            return true;
    return false;
}

size_t ssk_cgroup_cpus(const char *membership_path, const char *root) {
    FILE *file = fopen(membership_path, "re");
    if (!file)
        return 0;
    size_t cpus = SIZE_MAX;
    char line[PATH_MAX / 2];
    while (fgets(line, sizeof line, file)) {
        line[strcspn(line, "\n")] = '\0';
        char *group = line;
        strsep(&group, ":");
        char *controllers = strsep(&group, ":");
        if (group && !*controllers)
            cpus = min_size(cpus, hierarchy_cpus(root, "", group));
        else if (group && lists_cpu(controllers))
            cpus = min_size(cpus, hierarchy_cpus(root, "/cpu", group));
    }
    fclose(file);
    return cpus == SIZE_MAX ? 0 : cpus;
}
