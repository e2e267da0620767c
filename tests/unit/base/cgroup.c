/* Limits on CPUs and memory, read from files that are laid out as the kernel's are. */
#include "base/cgroup.h"

#include <limits.h>
#include <string.h>
#include <sys/stat.h>

#include "support/folder.h"

struct file {
    const char *path, *text;
};

static void write_file(const struct folder *folder, struct file file)
{
    char path[PATH_MAX];

    snprintf(path, sizeof(path), "%s/%s", folder->path, file.path);
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, S_IRWXU);
        *slash = '/';
    }

    FILE *stream = fopen(path, "w");

    assert_non_null(stream);
    fputs(file.text, stream);
    fclose(stream);
}

static uint64_t measure_with(uint64_t (*measure)(struct sc_cgroup_files), const char *membership,
                             const struct file *files)
{
    struct folder folder = make_folder();
    char path[PATH_MAX];

    write_file(&folder, (struct file){"membership", membership});
    for (; files->path; files++)
        write_file(&folder, *files);
    snprintf(path, sizeof(path), "%s/membership", folder.path);

    uint64_t limit = measure((struct sc_cgroup_files){path, folder.path});

    remove_folder(&folder);
    return limit;
}

TEST(version_2_gives_the_tightest_quota_above_the_group_rounded_up)
{
    const struct file files[] = {{"a/b/c/cpu.max", "max 100000\n"},
                                 {"a/b/cpu.max", "800000 100000\n"},
                                 {"a/cpu.max", "250000 100000\n"},
                                 {"other/cpu.max", "1000 100000\n"},
                                 {0}};

    assert_int_equal(measure_with(sc_cgroup_cpu_limit, "0::/a/b/c\n", files), 3);
    assert_int_equal(measure_with(sc_cgroup_cpu_limit, "0::/other", files), 1);
    assert_int_equal(measure_with(sc_cgroup_cpu_limit, "0::/\n", files), UINT64_MAX);
}

TEST(version_1_follows_the_cpu_controller)
{
    const struct file files[] = {{"cpu/job/cpu.cfs_quota_us", "100000\n"},
                                 {"cpu/job/cpu.cfs_period_us", "50000\n"},
                                 {"cpu/cpu.cfs_quota_us", "-1\n"},
                                 {0}};

    assert_int_equal(
        measure_with(sc_cgroup_cpu_limit, "3:cpuset:/\n2:cpuacct,cpu:/job\n0::/\n", files), 2);
    assert_int_equal(measure_with(sc_cgroup_cpu_limit, "3:cpuset:/job\n2:cpu:/\n", files),
                     UINT64_MAX);
}

TEST(a_container_sees_its_own_group_as_the_root)
{
    const struct file files[] = {
        {"cpu/cpu.cfs_quota_us", "400000\n"}, {"cpu/cpu.cfs_period_us", "100000\n"}, {0}};

    assert_int_equal(measure_with(sc_cgroup_cpu_limit, "4:cpu,cpuacct:/docker/0123\n", files), 4);
    assert_int_equal(measure_with(sc_cgroup_cpu_limit, "nonsense\n:\n\n", files), UINT64_MAX);
}

TEST(memory_is_that_of_the_tightest_group_and_cached_files_are_free)
{
    const struct file files[] = {
        {"a/b/memory.max", "max\n"},
        {"a/memory.max", "1000\n"},
        {"a/memory.current", "700\n"},
        {"a/memory.stat", "anon 400\ninactive_file 200\nactive_file 50\n"},
        {"memory.max", "5000\n"},
        {"memory.current", "4000\n"},
        {"memory/job/memory.limit_in_bytes", "800\n"},
        {"memory/job/memory.usage_in_bytes", "900\n"},
        {"memory/job/memory.stat", "inactive_file 1\ntotal_inactive_file 130\n"},
        {0}};

    assert_int_equal(measure_with(sc_cgroup_memory_limit, "0::/a/b\n", files), 1000);
    assert_int_equal(measure_with(sc_cgroup_memory_available, "0::/a/b\n", files), 550);
    assert_int_equal(measure_with(sc_cgroup_memory_limit, "5:memory:/job\n", files), 800);
    assert_int_equal(measure_with(sc_cgroup_memory_available, "5:memory:/job\n", files), 30);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_2_gives_the_tightest_quota_above_the_group_rounded_up),
        cmocka_unit_test(version_1_follows_the_cpu_controller),
        cmocka_unit_test(a_container_sees_its_own_group_as_the_root),
        cmocka_unit_test(memory_is_that_of_the_tightest_group_and_cached_files_are_free),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
