#include "base/cgroup.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "base/files.h"

#define NO_LIMIT UINT64_MAX

struct group {
    const char *mount;
    const char *controller; /* Empty in version 2, which has one hierarchy for all. */
    char *path;             /* From the root of its hierarchy. */
};

typedef uint64_t measure_function(const struct group *group);

static uint64_t read_number(const struct group *group, const char *name, const char *label,
                            uint32_t index)
{
    char path[PATH_MAX];

    snprintf(path, sizeof(path), "%s/%s%s/%s", group->mount, group->controller, group->path, name);
    return sc_read_number(path, label, index);
}

static uint64_t cpu_limit(const struct group *group)
{
    bool is_version_1 = group->controller[0];
    uint64_t quota = read_number(group, is_version_1 ? "cpu.cfs_quota_us" : "cpu.max", "", 0);

    if (quota == SC_NO_NUMBER)
        return NO_LIMIT;

    uint64_t period = is_version_1 ? read_number(group, "cpu.cfs_period_us", "", 0)
                                   : read_number(group, "cpu.max", "", 1);
    return quota && period && period != SC_NO_NUMBER ? sc_divide_up(quota, period) : NO_LIMIT;
}

static uint64_t memory_limit(const struct group *group)
{
    return read_number(group, group->controller[0] ? "memory.limit_in_bytes" : "memory.max", "", 0);
}

static uint64_t memory_available(const struct group *group)
{
    static const char *const cache_labels[2][2] = {{"active_file ", "inactive_file "},
                                                   {"total_active_file ", "total_inactive_file "}};
    bool is_version_1 = group->controller[0];
    uint64_t limit = memory_limit(group);

    if (limit == NO_LIMIT)
        return NO_LIMIT;

    uint64_t used =
        read_number(group, is_version_1 ? "memory.usage_in_bytes" : "memory.current", "", 0);
    if (used == SC_NO_NUMBER)
        return limit;
    for (int i = 0; i < 2; i++) {
        uint64_t cached = read_number(group, "memory.stat", cache_labels[is_version_1][i], 0);

        used -= cached == SC_NO_NUMBER ? 0 : SC_MIN(cached, used);
    }
    return limit - SC_MIN(used, limit);
}

/* In a container the group's own folder may be mounted as the root, which the walk also reaches. */
static uint64_t least_up_to_root(struct group group, measure_function *measure)
{
    uint64_t least = measure(&group);

    for (char *slash; (slash = strrchr(group.path, '/'));) {
        *slash = '\0';

        uint64_t of_parent = measure(&group);

        least = SC_MIN(least, of_parent);
    }
    return least;
}

static bool names(char *controllers, const char *wanted)
{
    while (controllers) {
        if (strcmp(strsep(&controllers, ","), wanted) == 0)
            return true;
    }
    return false;
}

static uint64_t tightest(struct sc_cgroup_files files, const char *controller,
                         measure_function *measure)
{
    char line[PATH_MAX / 2];
    uint64_t least = NO_LIMIT;
    FILE *file = fopen(files.membership, "re");

    if (!file)
        return least;
    /* Each line is number:controllers:path, and version 2 lists no controllers. */
    while (fgets(line, sizeof(line), file)) {
        char *rest = line;

        strsep(&rest, ":");

        char *controllers = strsep(&rest, ":");
        bool is_version_1 = controllers && controllers[0];

        if (!rest || (is_version_1 && !names(controllers, controller)))
            continue;

        struct group group = {files.mount, is_version_1 ? controller : "", strsep(&rest, "\n")};
        uint64_t found = least_up_to_root(group, measure);

        least = SC_MIN(least, found);
    }
    fclose(file);
    return least;
}

uint64_t sc_cgroup_cpu_limit(struct sc_cgroup_files files)
{
    return tightest(files, "cpu", cpu_limit);
}

uint64_t sc_cgroup_memory_limit(struct sc_cgroup_files files)
{
    return tightest(files, "memory", memory_limit);
}

uint64_t sc_cgroup_memory_available(struct sc_cgroup_files files)
{
    return tightest(files, "memory", memory_available);
}
