/* The CPU quota of the process's control group, of either version. */
#pragma once

#include <stdint.h>

/*
 * The tightest quota between the group and the root, in CPUs and rounded up. UINT32_MAX if there is
 * none. `membership` is a file like /proc/self/cgroup, and `mount` a folder like /sys/fs/cgroup.
 */
uint32_t sc_cgroup_cpu_limit(const char *membership, const char *mount);
