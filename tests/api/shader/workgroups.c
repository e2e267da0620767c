/* Invocations that work together: barriers, subgroups and atomics. */
#include "kernel.h"
#include "support/test.h"

#include "atomics.comp.h"
#include "barriers.comp.h"
#include "hailstones.comp.h"
#include "kept_arrays.comp.h"
#include "subgroups.comp.h"

#define MAX_SIZE 128
#define GROUPS 3
#define LANES 16

static void check_barrier_group(const uint32_t *results, uint32_t first, uint32_t count,
                                uint32_t rounds)
{
    uint32_t values[MAX_SIZE], previous[MAX_SIZE], cells[MAX_SIZE], sum = 0;

    for (uint32_t i = 0; i < count; i++) {
        values[i] = first + i;
        previous[i] = 1;
    }
    for (uint32_t round = 0; round < rounds; round++) {
        for (uint32_t i = 0; i < count; i++)
            cells[i] = values[i] * 3 + previous[i];
        for (uint32_t i = 0; i < count; i++) {
            previous[i] = values[i];
            values[i] =
                cells[(i + 1) % count] ^ (round % 3 != rounds % 2 && i % 2 == 0 ? round : 0);
        }
    }
    for (uint32_t i = 0; i < count; i++)
        sum += values[i];
    for (uint32_t i = 0; i < count; i++)
        assert_int_equal(results[first + i], values[i] + previous[i] + sum);
}

TEST(barriers_in_loops_order_a_whole_workgroup)
{
    static const struct {
        uint32_t size, from_memory, survivors;
    } cases[] = {{128}, {64, true}, {70}, {12, true}, {96, false, 37}, {50, true, 20}};
    const uint32_t rounds = 7;
    struct client *client = client_open(NULL);

    for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
        uint32_t size = cases[i].size, count = cases[i].survivors ? cases[i].survivors : size;
        const uint32_t *results =
            run_kernel(client, &(struct kernel){CLIENT_SHADER(barriers_comp),
                                                {size, cases[i].from_memory, count < size},
                                                {GROUPS},
                                                (uint64_t)count << 32 | rounds,
                                                &rounds,
                                                sizeof(rounds),
                                                GROUPS * size * sizeof(uint32_t)});

        for (uint32_t group = 0; group < GROUPS; group++)
            check_barrier_group(results, group * size, count, rounds);
        for (uint32_t returned = count; returned < size; returned++)
            assert_int_equal(results[returned], 0);
    }
    client_close(client);
}

struct subgroup_results {
    uint32_t shuffled, ballot, sum, prefix, cluster, first, companions, place;
};

static void check_subgroups(struct client *client, uint32_t required)
{
    const uint32_t size = 28, lanes = required ? required : LANES;
    const struct subgroup_results *results =
        run_kernel(client, &(struct kernel){CLIENT_SHADER(subgroups_comp),
                                            .output_size = size * sizeof(*results),
                                            .subgroup_size = required});

    for (uint32_t i = 0; i < size; i++) {
        uint32_t base = i / lanes * lanes, source = base + i * 5 % (lanes / 4 * 3) % (size - base);
        struct subgroup_results expected = {source * source};

        expected.place =
            (size + lanes - 1) / lanes << 24 | i / lanes << 16 | ((1 << lanes) - (1 << i % lanes));
        for (uint32_t other = base; other < base + lanes && other < size; other++) {
            expected.companions += other % 5 == i % 5;
            if (i % 3 == 0 || other % 3 == 0)
                continue;
            expected.ballot |= (other % 2 == 0) << (other - base);
            expected.sum += other;
            expected.prefix += other < i ? other : 0;
            expected.cluster = other / 4 == i / 4 ? other : expected.cluster;
            expected.first = expected.first ? expected.first : other;
        }
        assert_memory_equal(&results[i], &expected, sizeof(expected));
    }
}

TEST(subgroup_operations_see_just_the_active_lanes)
{
    struct client *client = client_open(NULL);

    check_subgroups(client, 0);
    for (uint32_t required = 4; required <= LANES; required *= 2)
        check_subgroups(client, required);
    client_close(client);
}

TEST(atomics_count_every_lane_once)
{
    enum { INVOCATIONS = 48 * 200 };
    struct client *client = client_open(NULL);
    const struct {
        uint32_t count, bins[7], slots[INVOCATIONS];
    } *results = run_kernel(client, &(struct kernel){CLIENT_SHADER(atomics_comp),
                                                     .groups = {INVOCATIONS / 48},
                                                     .output_size = sizeof(*results)});
    uint32_t bins[7] = {0};
    uint8_t appended[INVOCATIONS] = {0};

    assert_int_equal(results->count, INVOCATIONS / 3 * 2);
    for (uint32_t i = 0; i < results->count; i++)
        appended[results->slots[i] % INVOCATIONS]++;
    for (uint32_t i = 0; i < INVOCATIONS; i++) {
        assert_int_equal(appended[i], i % 3 != 0);
        bins[i * i % 7] += i;
    }
    assert_memory_equal(results->bins, bins, sizeof(bins));
    client_close(client);
}

TEST(subgroups_that_loop_for_different_times_keep_their_own_results)
{
    const uint32_t count = 40 * GROUPS, most_steps = 100;
    struct client *client = client_open(NULL);
    const uint32_t *results = run_kernel(
        client, &(struct kernel){CLIENT_SHADER(hailstones_comp), .groups = {GROUPS},
                                 .push = most_steps, .output_size = count * sizeof(uint32_t)});

    for (uint32_t i = 0; i < count; i++) {
        uint32_t steps = 0, peak = 0;

        for (uint32_t x = i + 1; x != 1 && steps < most_steps && i / LANES != 1; steps++) {
            x = x % 2 ? 3 * x + 1 : x / 2;
            peak = x > peak ? x : peak;
        }
        assert_int_equal(results[i], peak * 1000 + steps + 1);
    }
    client_close(client);
}

TEST(every_invocation_of_a_large_workgroup_keeps_its_own_array_across_barriers)
{
    struct client *client = client_open(NULL);
    const uint32_t *results =
        run_kernel(client, &(struct kernel){CLIENT_SHADER(kept_arrays_comp), .push = 20,
                                            .output_size = 1024 * sizeof(uint32_t)});

    for (uint32_t i = 0; i < 1024; i++)
        assert_int_equal(results[i], i + 19 * 20 / 2);
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(barriers_in_loops_order_a_whole_workgroup),
        cmocka_unit_test(subgroup_operations_see_just_the_active_lanes),
        cmocka_unit_test(subgroups_that_loop_for_different_times_keep_their_own_results),
        cmocka_unit_test(atomics_count_every_lane_once),
        cmocka_unit_test(every_invocation_of_a_large_workgroup_keeps_its_own_array_across_barriers),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
