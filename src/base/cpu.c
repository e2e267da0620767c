#include "base/cpu.h"

#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/macros.h"

#define CGROUP_ROOT "/sys/fs/cgroup"

const char *sc_isa_name(enum sc_isa isa)
{
    static const char *const names[] = {"baseline", "avx2", "avx512"};

    return names[isa];
}

enum sc_isa sc_cpu_isa(void)
{
    __builtin_cpu_init();
    if (__builtin_cpu_supports("x86-64-v4"))
        return SC_ISA_AVX512;
    return __builtin_cpu_supports("x86-64-v3") ? SC_ISA_AVX2 : SC_ISA_BASELINE;
}

/* Reads up to two numbers from the first line of a file. What is missing reads as zero. */
static void read_numbers(const char *folder, const char *name, long numbers[2])
{
    char path[PATH_MAX], line[64] = "", *rest;

    snprintf(path, sizeof(path), CGROUP_ROOT "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (file) {
        if (!fgets(line, sizeof(line), file))
            line[0] = '\0';
        fclose(file);
    }
    numbers[0] = strtol(line, &rest, 10);
    numbers[1] = strtol(rest, NULL, 10);
}

static uint64_t quota_in_cpus(long quota, long period)
{
    return quota > 0 && period > 0 ? sc_divide_up(quota, period) : UINT32_MAX;
}

static uint64_t cgroup_v1_limit(void)
{
    long quota[2], period[2];

    read_numbers("/cpu", "cpu.cfs_quota_us", quota);
    read_numbers("/cpu", "cpu.cfs_period_us", period);
    return quota_in_cpus(quota[0], period[0]);
}

/* The tightest quota between the process's group and the root. */
static uint64_t cgroup_v2_limit(void)
{
    char line[PATH_MAX / 2], group[PATH_MAX / 2] = "";
    uint64_t limit = UINT32_MAX;
    FILE *file = fopen("/proc/self/cgroup", "re");

    if (file) {
        while (fgets(line, sizeof(line), file)) {
            if (strncmp(line, "0::", 3) == 0)
                snprintf(group, sizeof(group), "%.*s", (int)strcspn(line + 3, "\n"), line + 3);
        }
        fclose(file);
    }
    for (;;) {
        long numbers[2];

        read_numbers(group, "cpu.max", numbers);
        limit = SC_MIN(limit, quota_in_cpus(numbers[0], numbers[1]));

        char *last = strrchr(group, '/');
        if (!last)
            return limit;
        *last = '\0';
    }
}

uint32_t sc_cpu_count(void)
{
    cpu_set_t allowed;
    long online = sched_getaffinity(0, sizeof(allowed), &allowed) == 0
                      ? CPU_COUNT(&allowed)
                      : sysconf(_SC_NPROCESSORS_ONLN);
    uint64_t count = SC_MAX(online, 1);
    uint64_t v1 = cgroup_v1_limit(), v2 = cgroup_v2_limit();

    return SC_MIN(count, SC_MIN(v1, v2));
}
