/* Calls and switches that are too large for the usual translation. */
#include "kernel.h"
#include "support/test.h"

#include "aliased_parameters.spvasm.h"
#include "call_tree.comp.h"
#include "fall_through.comp.h"
#include "table_switch.comp.h"
#include "wide_switch.comp.h"

#define GROUPS 3

static uint32_t descend(uint32_t level, uint32_t path, uint32_t *trail, uint32_t invocation)
{
    if (level == 0)
        return *trail + invocation;
    *trail = *trail * 3 + path % 2;

    uint32_t below = descend(level - 1, path / 2, trail, invocation);

    return path % 2 ? below * 2 : below + 1;
}

TEST(a_deep_call_tree_is_not_inlined_whole)
{
    const uint32_t levels = 20, count = 20 * GROUPS;
    struct client *client = client_open(NULL);
    const uint32_t *results =
        run_kernel(client, &(struct kernel){CLIENT_SHADER(call_tree_comp), .groups = {GROUPS},
                                            .output_size = count * sizeof(uint32_t)});

    for (uint32_t i = 0; i < count; i++) {
        uint32_t trail = 1, value = descend(levels, i * 54321, &trail, i);

        assert_int_equal(results[i], value + trail + levels + 1);
    }
    client_close(client);
}

TEST(a_variable_that_is_passed_twice_to_a_large_function_stays_one_variable)
{
    struct client *client = client_open(NULL);
    const uint32_t expected[] = {1, 2 * 4096};
    const struct kernel kernel = {CLIENT_SHADER(aliased_parameters_spvasm),
                                  .output_size = sizeof(expected)};

    assert_memory_equal(run_kernel(client, &kernel), expected, sizeof(expected));
    client_close(client);
}

TEST(a_thousand_cases_fall_through_in_a_row)
{
    const uint32_t count = 16 * GROUPS;
    struct client *client = client_open(NULL);
    const uint32_t *results =
        run_kernel(client, &(struct kernel){CLIENT_SHADER(fall_through_comp), .groups = {GROUPS},
                                            .output_size = count * sizeof(uint32_t)});

    for (uint32_t i = 0; i < count; i++) {
        uint32_t first = i * 35, end = first < 700 ? 700 : 1024;

        assert_int_equal(results[i], first < end ? end - first : 0);
    }
    client_close(client);
}

TEST(a_wide_switch_finds_each_case_in_any_order)
{
    struct client *client = client_open(NULL);
    const int32_t *results =
        run_kernel(client, &(struct kernel){CLIENT_SHADER(wide_switch_comp), .groups = {9},
                                            .output_size = sizeof(int32_t[144])});

    for (int32_t selector = -70; selector < 74; selector++) {
        bool has_square = selector % 2 == 0 && selector >= -64 && selector < 64;
        int32_t chained = selector == 1 ? -111 : selector == 3 ? -1 : -11;

        assert_int_equal(results[selector + 70], has_square ? selector * selector / 4 : chained);
    }
    client_close(client);
}

TEST(a_switch_that_picks_constants_leaves_its_gaps_to_the_default)
{
    struct client *client = client_open(NULL);
    const int32_t(*results)[4] =
        run_kernel(client, &(struct kernel){CLIENT_SHADER(table_switch_comp), .groups = {4},
                                            .output_size = sizeof(int32_t[64][4])});

    for (int32_t id = 0; id < 64; id++) {
        int32_t selector = id - 30, n = selector / 3;
        bool is_case = selector == 1 || (selector % 3 == 0 && n >= -8 && n < 8);
        int32_t picked[] = {n * n, n, n & 1, id}, missed[] = {-1, 200, 0, -id};

        assert_memory_equal(results[id], is_case ? picked : missed, sizeof(picked));
    }
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_deep_call_tree_is_not_inlined_whole),
        cmocka_unit_test(a_variable_that_is_passed_twice_to_a_large_function_stays_one_variable),
        cmocka_unit_test(a_thousand_cases_fall_through_in_a_row),
        cmocka_unit_test(a_wide_switch_finds_each_case_in_any_order),
        cmocka_unit_test(a_switch_that_picks_constants_leaves_its_gaps_to_the_default),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
