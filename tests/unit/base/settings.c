#include "base/settings.h"

#include <stdlib.h>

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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(case_and_surrounding_spaces_do_not_matter),
        cmocka_unit_test(every_word_for_yes_is_one_word),
        cmocka_unit_test(an_empty_or_unreadable_value_leaves_the_default),
        cmocka_unit_test(a_timeout_is_decimal_seconds),
        cmocka_unit_test(the_cache_follows_the_xdg_rules),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
