#include "base/settings.h"

#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/scheduling.h"
#include "support/test.h"

static const struct sc_settings *with(const char *name, const char *value)
{
    static struct sc_settings settings;

    setenv(name, value, 1);
    sc_settings_read(&settings);
    unsetenv(name);
    return &settings;
}

TEST(case_and_surrounding_spaces_do_not_matter)
{
    assert_int_equal(with("SCORIA_ISA", " BaseLine\r\n")->isa, SC_ISA_BASELINE);
    assert_int_equal(with("SCORIA_COMPILE", "Eager ")->compile, SC_COMPILE_EAGERLY);
    assert_int_equal(with("SCORIA_COMPILE", " never")->compile, SC_COMPILE_NEVER);
    assert_int_equal(with("SCORIA_THREADS", "\t7 ")->thread_count, 7);
    assert_string_equal(with("SCORIA_CACHE", " OFF ")->cache_folder, "");
    assert_string_equal(with("SCORIA_FRAMES", " My Frames ")->frames_folder, "My Frames");
}

TEST(every_word_for_yes_is_one_word)
{
    static const char *const words[] = {"1", "true", "ON", "Yes"};

    for (int i = 0; i < 4; i++)
        assert_true(with("SCORIA_CHECK", words[i])->check);
    assert_false(with("SCORIA_CHECK", "no")->check);
}

TEST(an_empty_or_unreadable_value_leaves_the_default)
{
    static const char *const values[] = {"", " ", "0", "-2", "257", "2x", "99999999999999999999"};

    for (int i = 0; i < 7; i++)
        assert_int_equal(with("SCORIA_THREADS", values[i])->thread_count, sc_cpu_count());
    assert_int_equal(with("SCORIA_ISA", "neon")->isa, sc_cpu_isa());
    assert_int_equal(with("SCORIA_COMPILE", "soon")->compile, SC_COMPILE_WHEN_HOT);
    assert_string_equal(with("SCORIA_DUMP", "1")->dump_folder, "");
}

TEST(a_timeout_is_decimal_seconds)
{
    static const char *const wrong[] = {".", "-1", "1,5", "5s", "1e3", "1.2.3", "99999999999"};

    assert_int_equal(with("SCORIA_TIMEOUT", "30")->timeout, 30000000000);
    assert_int_equal(with("SCORIA_TIMEOUT", "1.25")->timeout, 1250000000);
    assert_int_equal(with("SCORIA_TIMEOUT", ".5")->timeout, 500000000);
    for (int i = 0; i < 7; i++)
        assert_int_equal(with("SCORIA_TIMEOUT", wrong[i])->timeout, 0);
}

TEST(the_cache_follows_the_xdg_rules)
{
    unsetenv("SCORIA_CACHE");
    setenv("HOME", "/somewhere", 1);
    assert_string_equal(with("XDG_CACHE_HOME", "/caches")->cache_folder, "/caches/scoria");
    assert_string_equal(with("XDG_CACHE_HOME", "relative")->cache_folder,
                        "/somewhere/.cache/scoria");
}

TEST(a_leading_tilde_is_a_home_folder)
{
    char of_root[PATH_MAX];

    setenv("HOME", "/somewhere", 1);
    snprintf(of_root, sizeof(of_root), "%s/x", getpwnam("root")->pw_dir);
    assert_string_equal(with("SCORIA_CACHE", "~/shaders")->cache_folder, "/somewhere/shaders");
    assert_string_equal(with("SCORIA_DUMP", "~")->dump_folder, "/somewhere");
    assert_string_equal(with("SCORIA_FRAMES", "~root/x")->frames_folder, of_root);
    assert_string_equal(with("SCORIA_TRACE", "~no such user/x")->trace_file, "");
    assert_string_equal(with("SCORIA_TRACE", "a/~")->trace_file, "a/~");
}

TEST(only_versions_and_subgroup_sizes_that_exist_are_taken)
{
    assert_int_equal(with("SCORIA_VULKAN", "1.1")->vulkan_minor, 1);
    assert_int_equal(with("SCORIA_VULKAN", "1.10")->vulkan_minor, UINT32_MAX);
    assert_int_equal(with("SCORIA_SUBGROUP_SIZE", "8")->subgroup_size, 8);
    assert_int_equal(with("SCORIA_SUBGROUP_SIZE", "32")->subgroup_size, 16);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(case_and_surrounding_spaces_do_not_matter),
        cmocka_unit_test(every_word_for_yes_is_one_word),
        cmocka_unit_test(an_empty_or_unreadable_value_leaves_the_default),
        cmocka_unit_test(a_timeout_is_decimal_seconds),
        cmocka_unit_test(the_cache_follows_the_xdg_rules),
        cmocka_unit_test(a_leading_tilde_is_a_home_folder),
        cmocka_unit_test(only_versions_and_subgroup_sizes_that_exist_are_taken),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
