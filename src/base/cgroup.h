/* The limits of the process's control group, of either version. */
#pragma once

#include <stdint.h>

/* Where the kernel tells of them. */
struct sc_cgroup_files {
    const char *membership, *mount;
};
#define SC_OWN_CGROUP ((struct sc_cgroup_files){"/proc/self/cgroup", "/sys/fs/cgroup"})

/* Each gives the tightest value between the group and the root, or UINT64_MAX if none has one. */

/* The quota in CPUs, rounded up. */
uint64_t sc_cgroup_cpu_limit(struct sc_cgroup_files files);

/* Bytes. */
uint64_t sc_cgroup_memory_limit(struct sc_cgroup_files files);

/* Bytes that a group can still take. Cached files count as free, since the kernel drops them. */
uint64_t sc_cgroup_memory_available(struct sc_cgroup_files files);
