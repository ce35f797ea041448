/* A container's limits, from cgroup version 1 or 2. The paths are those of /proc/self/cgroup and
 * /sys/fs/cgroup. */
#pragma once

#include <stddef.h>

/* The CPUs that the quotas allow, rounded up; 0 without a quota. */
size_t ssk_cgroup_cpus(const char *membership_path, const char *root);
/* The bytes that this process can still get; SIZE_MAX without a limit. */
size_t ssk_cgroup_memory(const char *membership_path, const char *root);
