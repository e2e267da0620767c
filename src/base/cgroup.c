#include "base/cgroup.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/macros.h"

struct group {
    const char *mount;
    bool is_version_1;
    char *path; /* From the root of its hierarchy. */
};

/* Reads up to two numbers from the first line of a file. What is missing reads as zero. */
static void read_numbers(const struct group *group, const char *name, long numbers[2])
{
    char path[PATH_MAX], line[64] = "", *rest;

    snprintf(path, sizeof(path), "%s%s%s/%s", group->mount, group->is_version_1 ? "/cpu" : "",
             group->path, name);
    FILE *file = fopen(path, "re");
    if (file) {
        if (!fgets(line, sizeof(line), file))
            line[0] = '\0';
        fclose(file);
    }
    numbers[0] = strtol(line, &rest, 10);
    numbers[1] = strtol(rest, NULL, 10);
}

static uint64_t own_limit(const struct group *group)
{
    long quota[2], period[2];

    read_numbers(group, group->is_version_1 ? "cpu.cfs_quota_us" : "cpu.max", quota);
    period[0] = quota[1];
    if (group->is_version_1 && quota[0] > 0)
        read_numbers(group, "cpu.cfs_period_us", period);
    return quota[0] > 0 && period[0] > 0 ? sc_divide_up(quota[0], period[0]) : UINT32_MAX;
}

/* In a container the group's own folder may be mounted as the root, which the walk also reaches. */
static uint64_t limit_up_to_root(struct group group)
{
    uint64_t limit = own_limit(&group);

    for (char *slash; (slash = strrchr(group.path, '/'));) {
        *slash = '\0';

        uint64_t of_parent = own_limit(&group);

        limit = SC_MIN(limit, of_parent);
    }
    return limit;
}

static bool names_cpu(char *controllers)
{
    while (controllers) {
        if (strcmp(strsep(&controllers, ","), "cpu") == 0)
            return true;
    }
    return false;
}

uint32_t sc_cgroup_cpu_limit(const char *membership, const char *mount)
{
    char line[PATH_MAX / 2];
    uint64_t limit = UINT32_MAX;
    FILE *file = fopen(membership, "re");

    if (!file)
        return limit;
    /* Each line is number:controllers:path, and version 2 lists no controllers. */
    while (fgets(line, sizeof(line), file)) {
        char *rest = line;

        strsep(&rest, ":");

        char *controllers = strsep(&rest, ":");
        bool is_version_1 = controllers && controllers[0];

        if (!rest || (is_version_1 && !names_cpu(controllers)))
            continue;

        uint64_t found = limit_up_to_root((struct group){mount, is_version_1, strsep(&rest, "\n")});

        limit = SC_MIN(limit, found);
    }
    fclose(file);
    return limit;
}
