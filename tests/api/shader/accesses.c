/* Loads and stores with every shape of address that the compiler treats in its own way. */
#include <string.h>

#include "kernel.h"
#include "support/test.h"

#include "aliased_counter.spvasm.h"
#include "copied_arrays.comp.h"
#include "copy_records.comp.h"
#include "local_arrays.comp.h"
#include "long_copies.comp.h"
#include "one_counter.comp.h"
#include "scaled_tile.comp.h"
#include "small_values.comp.h"
#include "tally.comp.h"
#include "two_views.comp.h"
#include "walk_rows.comp.h"

#define GROUPS 2
#define MAX_WORDS 8192

/* The last two are almost in a row and almost uniform, which the compiler guesses and tests. */
enum order { IN_ORDER, SCRAMBLED, CLAMPED, DIVIDED };

/* The constants of copy_records.comp, and its first word. */
struct copy {
    int32_t size_x, size_y, read_stride, read_shift, write_stride, words, masked, order;
    int32_t first;
};

static const struct copy copies[] = {
    {32, 1, 1, 0, 1, 1},
    {20, 1, 1, 0, 1, 1, true},
    {16, 1, 4, 0, 4, 4},
    {16, 1, 3, 0, 4, 3, true},
    {16, 1, -2, 0, 2, 1, true, .first = 200},
    {16, 1, 1, 2, 1, 1, true},
    {16, 1, 1, 1, 1, 1, true},
    {16, 1, 19, 0, 21, 1},
    {8, 4, 1, 0, 1, 1, true},
    {4, 4, 2, 0, 2, 2},
    {8, 2, 5, 3, 1, 1, true},
    {6, 3, 1, 0, 1, 1},
    {16, 1, 4, 0, 4, 4, false, SCRAMBLED},
    {16, 1, 3, 0, 3, 3, true, SCRAMBLED},
    {24, 1, 2, 0, 2, 2, true, CLAMPED},
    {8, 2, 1, 0, 1, 1, false, CLAMPED},
    {32, 1, 2, 0, 8, 3, true, DIVIDED},
    {24, 1, 37, 0, 41, 4, true},
};

/* Both buffers end at `limit` words, if that is before the last word that is accessed. */
static void check_copy(struct client *client, struct copy copy, int32_t limit)
{
    static uint32_t values[MAX_WORDS], expected[MAX_WORDS];
    int32_t width = copy.size_x * GROUPS;
    struct kernel kernel = {
        CLIENT_SHADER(copy_records_comp),           .groups = {GROUPS, GROUPS},
        .push = (uint64_t)copy.first << 32 | width, .input = values,
        .input_size = limit * sizeof(uint32_t),     .output_size = limit * sizeof(uint32_t)};

    memcpy(kernel.constants, &copy, sizeof(kernel.constants));
    memset(expected, 0, sizeof(expected));
    for (uint32_t i = 0; i < MAX_WORDS; i++)
        values[i] = i * 2654435761u + 9;
    for (int32_t y = 0; y < copy.size_y * GROUPS; y++) {
        for (int32_t x = 0; x < width; x++) {
            int32_t columns[] = {x >> copy.read_shift, x * x % 23, x < 2 ? 0 : x - 2,
                                 x / (width - 3)};
            int32_t source = y * width + columns[copy.order];
            int32_t target = y * width + (copy.order < CLAMPED ? x : (x + 3) % width);

            for (int32_t i = 0; i < copy.words && !(copy.masked && (x * 7 + y) % 3 == 0); i++) {
                int32_t from = copy.first + source * copy.read_stride + i;

                expected[target * copy.write_stride + i] =
                    (from >= 0 && from < limit ? values[from] : 0) + 1;
            }
        }
    }
    assert_memory_equal(run_kernel(client, &kernel), expected, kernel.output_size);
}

TEST(every_shape_of_address_reaches_its_own_words)
{
    struct client *client = client_open(NULL);

    for (size_t i = 0; i < sizeof(copies) / sizeof(*copies); i++)
        check_copy(client, copies[i], MAX_WORDS);
    client_close(client);
}

TEST(robust_accesses_are_cut_at_both_ends_word_by_word)
{
    struct client *client = client_open(&(struct client_options){.robust = true});

    for (size_t i = 0; i < sizeof(copies) / sizeof(*copies); i += 2) {
        struct copy copy = copies[i];

        copy.first -= 5;
        check_copy(client, copy, 41);
    }
    client_close(client);
}

TEST(shared_words_are_read_whether_or_not_they_lie_close_together)
{
    static const int32_t lines[][2] = {{0, 255}, {4, 0},   {8, 230}, {9, 3},
                                       {-5, 30}, {6, -20}, {40, 0},  {3, 1 << 29}};
    struct client *client = client_open(NULL);

    for (size_t i = 0; i < sizeof(lines) / sizeof(*lines); i++) {
        struct kernel kernel = {CLIENT_SHADER(scaled_tile_comp),
                                .output_size = sizeof(uint32_t[64])};

        memcpy(&kernel.push, lines[i], sizeof(kernel.push));

        const uint32_t *results = run_kernel(client, &kernel);

        for (int32_t index = 0; index < 64; index++) {
            int32_t place = lines[i][1] + index * lines[i][0] / 8;

            assert_int_equal(results[index],
                             place >= 0 && place < 256 && index % 5 ? place * place + 1 : 0);
        }
    }
    client_close(client);
}

TEST(bytes_and_halves_leave_their_neighbours_alone)
{
    struct client *client = client_open(NULL);
    uint8_t values[128];
    struct {
        uint16_t sums[40];
        uint8_t bytes[80];
    } expected = {0};

    for (size_t i = 0; i < sizeof(values); i++)
        values[i] = i * 37 + 1;
    for (size_t i = 0; i < 40; i++) {
        const uint8_t *half = &values[i * i % 61 * 2];

        expected.sums[i] = (half[0] | half[1] << 8) + values[i * i % 127];
        expected.bytes[i * 2] = i % 5 ? values[i * 3 + 1] : 0;
    }
    assert_memory_equal(
        run_kernel(client,
                   &(struct kernel){CLIENT_SHADER(small_values_comp), .input = values,
                                    .input_size = sizeof(values), .output_size = sizeof(expected)}),
        &expected, sizeof(expected));
    client_close(client);
}

TEST(local_arrays_of_any_size_belong_to_one_invocation)
{
    static const uint32_t primes[] = {2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37};
    const uint32_t length = 100000;
    struct client *client = client_open(NULL);
    const uint32_t *results =
        run_kernel(client, &(struct kernel){CLIENT_SHADER(local_arrays_comp), .push = length,
                                            .output_size = 24 * sizeof(uint32_t)});

    for (uint32_t i = 0; i < 24; i++) {
        uint32_t few = i % 3 + 1 + (i % 3 == i % 4 ? primes[i % 12] : 0);

        assert_int_equal(results[i],
                         few + (i % 2 ? 0 : 7 * i) + i * 1000 * i + 5 + (length - 1) * i);
    }
    client_close(client);
}

TEST(a_walk_along_a_row_takes_each_step_once_whatever_its_length)
{
    enum { ROWS = 24, PITCH = 23, ORIGIN = 4 };
    static const int32_t ranges[][2] = {
        {0, 0}, {0, 3}, {0, 4}, {-2, 7}, {1, 19}, {9, 2}, {INT32_MAX - 1, INT32_MIN + 9}};
    struct client *client = client_open(NULL);
    uint32_t values[ROWS * PITCH];
    uint64_t seed = 1;

    for (int i = 0; i < ROWS * PITCH; i++)
        values[i] = random_bits(&seed);
    for (size_t i = 0; i < 2 * sizeof(ranges) / sizeof(*ranges); i++) {
        struct kernel kernel = {CLIENT_SHADER(walk_rows_comp),
                                {i % 2},
                                .input = values,
                                .input_size = sizeof(values),
                                .output_size = sizeof(values)};
        const int32_t *range = ranges[i / 2];
        uint32_t expected[ROWS][PITCH] = {0};

        for (int row = 0; row < ROWS; row++) {
            for (int step = range[0]; step < range[1] - (i % 2 ? row % 7 : 0); step++)
                expected[row][0] = expected[row][ORIGIN + step] =
                    expected[row][0] * 3 + values[row * PITCH + ORIGIN + step];
        }
        memcpy(&kernel.push, range, sizeof(kernel.push));
        assert_memory_equal(run_kernel(client, &kernel), expected, sizeof(expected));
    }
    client_close(client);
}

TEST(atomics_at_one_address_act_as_if_the_lanes_took_turns)
{
    struct client *client = client_open(NULL);
    struct {
        uint32_t words[8], seen[16][8];
    } expected = {{[1] = UINT32_MAX, [4] = UINT32_MAX}};
    uint32_t values[16], *words = expected.words;
    uint64_t seed = 2;

    for (int lane = 0; lane < 16; lane++) {
        uint32_t value = values[lane] = random_bits(&seed);

        if (lane % 3 == 0)
            continue;
        memcpy(expected.seen[lane], words, sizeof(expected.words));
        words[0] += value;
        words[1] &= value;
        words[2] |= value;
        words[3] ^= value;
        words[4] = value < words[4] ? value : words[4];
        words[5] = value > words[5] ? value : words[5];
        words[6] = (int32_t)value < (int32_t)words[6] ? value : words[6];
        words[7] = (int32_t)value > (int32_t)words[7] ? value : words[7];
    }
    assert_memory_equal(
        run_kernel(client,
                   &(struct kernel){CLIENT_SHADER(one_counter_comp), .input = values,
                                    .input_size = sizeof(values), .output_size = sizeof(expected)}),
        &expected, sizeof(expected));
    client_close(client);
}

/* What one invocation of tally.comp does. */
static void tally(uint32_t operation, uint32_t own, uint32_t value, uint32_t *words, size_t count)
{
    uint32_t place = value % 5000;

    if (operation == 1)
        words[3] ^= own;
    if (operation == 3 && (int32_t)value > (int32_t)words[9])
        words[9] = value;
    if (operation >= 4)
        words[own] = operation == 4 ? 2 * value : value | 1;
    if (place >= count)
        return;
    if (operation == 0)
        words[place] += value;
    if (operation == 1)
        words[place] ^= value;
    if (operation == 2 && (int32_t)value < (int32_t)words[place])
        words[place] = value;
}

static void check_tallies(struct client *client, uint32_t operations, size_t word_count)
{
    enum { COLUMNS = 50, ROWS = 4, INVOCATIONS = 24 * COLUMNS * ROWS };
    uint32_t values[INVOCATIONS];
    uint64_t seed = 3;

    for (uint32_t i = 0; i < INVOCATIONS; i++)
        values[i] = random_bits(&seed);
    for (uint32_t operation = 0; operation < operations; operation++) {
        const struct kernel kernel = {CLIENT_SHADER(tally_comp),
                                      {operation},
                                      {COLUMNS, ROWS},
                                      .input = values,
                                      .input_size = sizeof(values),
                                      .output_size = word_count * sizeof(uint32_t)};
        uint32_t expected[MAX_WORDS] = {0};

        for (uint32_t own = 0; own < INVOCATIONS; own++) {
            if (own % 7)
                tally(operation, own, values[own], expected, word_count);
        }
        assert_memory_equal(run_kernel(client, &kernel), expected, kernel.output_size);
    }
    client_close(client);
}

TEST(atomics_whose_results_are_ignored_all_land)
{
    check_tallies(client_open(NULL), 6, 5000);
    check_tallies(client_open(&(struct client_options){.robust = true}), 4, 1001);
}

TEST(an_atomic_shows_at_once_through_a_binding_that_is_declared_aliased)
{
    struct client *client = client_open(NULL);
    const uint32_t expected[] = {5, 5};
    const struct kernel kernel = {CLIENT_SHADER(aliased_counter_spvasm),
                                  .output_size = sizeof(expected)};

    assert_memory_equal(run_kernel(client, &kernel), expected, sizeof(expected));
    client_close(client);
}

TEST(a_readonly_view_of_a_binding_shows_stores_through_another_view)
{
    struct client *client = client_open(NULL);
    const uint32_t expected[] = {7, 8, 9, 7};
    const struct kernel kernel = {CLIENT_SHADER(two_views_comp), .output_size = sizeof(expected)};

    assert_memory_equal(run_kernel(client, &kernel), expected, sizeof(expected));
    client_close(client);
}

TEST(a_copy_of_a_readonly_array_holds_its_elements_until_it_is_changed)
{
    uint32_t words[64 + 4 * 48];

    for (uint32_t i = 0; i < 64 + 4 * 48; i++)
        words[i] = i;
    for (int robust = 0; robust < 2; robust++) {
        struct client *client = client_open(&(struct client_options){.robust = robust});
        const uint32_t(*results)[4] =
            run_kernel(client, &(struct kernel){CLIENT_SHADER(copied_arrays_comp), .groups = {3},
                                                .input = words, .input_size = sizeof(words),
                                                .output_size = sizeof(uint32_t[48][4])});

        for (uint32_t i = 0; i < 48; i++) {
            uint32_t expected[] = {63 - i, 64 + 4 * i + 2, i == 3 ? 1000 : i, i % 2 ? 0 : i + 1};

            assert_memory_equal(results[i], expected, sizeof(expected));
        }
        client_close(client);
    }
}

TEST(a_long_copy_holds_the_values_of_its_moment)
{
    struct memory {
        uint32_t padded[64][4], packed[200], moved[200], changed[200], picked[2];
    } before = {0}, after;

    for (uint32_t i = 0; i < 200; i++) {
        before.padded[i / 4][i % 4] = 1000 + i;
        before.packed[i] = 2 * i;
    }
    after = before;
    memcpy(after.moved, before.packed, sizeof(after.moved));
    memcpy(after.changed, before.packed, sizeof(after.changed));
    after.padded[6][2] = after.packed[6] = 0;
    after.changed[7] = 7;
    after.picked[0] = before.padded[6][2];
    after.picked[1] = before.packed[6];

    for (int robust = 0; robust < 2; robust++) {
        struct client *client = client_open(&(struct client_options){.robust = robust});
        struct client_buffer buffer = client_create_buffer(client, sizeof(before), &before);
        struct client_program program = client_create_compute(
            client, &(struct client_compute_info){CLIENT_SHADER(long_copies_comp),
                                                  .resources = {CLIENT_STORAGE(buffer)}});
        VkCommandBuffer commands = client_begin(client);

        client_bind(commands, &program);
        vkCmdDispatch(commands, 1, 1, 1);
        client_finish(client, commands);
        assert_memory_equal(buffer.data, &after, sizeof(after));
        client_close(client);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_shape_of_address_reaches_its_own_words),
        cmocka_unit_test(robust_accesses_are_cut_at_both_ends_word_by_word),
        cmocka_unit_test(shared_words_are_read_whether_or_not_they_lie_close_together),
        cmocka_unit_test(bytes_and_halves_leave_their_neighbours_alone),
        cmocka_unit_test(local_arrays_of_any_size_belong_to_one_invocation),
        cmocka_unit_test(a_walk_along_a_row_takes_each_step_once_whatever_its_length),
        cmocka_unit_test(atomics_at_one_address_act_as_if_the_lanes_took_turns),
        cmocka_unit_test(atomics_whose_results_are_ignored_all_land),
        cmocka_unit_test(an_atomic_shows_at_once_through_a_binding_that_is_declared_aliased),
        cmocka_unit_test(a_readonly_view_of_a_binding_shows_stores_through_another_view),
        cmocka_unit_test(a_copy_of_a_readonly_array_holds_its_elements_until_it_is_changed),
        cmocka_unit_test(a_long_copy_holds_the_values_of_its_moment),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
