/* The vectors of a batch go different ways round image instructions, and each keeps its values. */
#include "client/client.h"
#include "detours.comp.h"
#include "support/test.h"

#define TABLE_SIDE 64
#define SIDE 96 /* Of the dispatch. */
#define ROUNDS 3

static uint32_t table[TABLE_SIDE][TABLE_SIDE];

static uint32_t fetch(uint32_t key)
{
    return table[key / TABLE_SIDE % TABLE_SIDE][key % TABLE_SIDE];
}

static uint32_t look_up(uint32_t key)
{
    return table[key / 256 % TABLE_SIDE][key % TABLE_SIDE];
}

static uint32_t expected_result(uint32_t index)
{
    uint32_t value = fetch(index), other = index, kept[5] = {1, 2, 3, 4, 5};

    if (index / 48 % 5 == 1 || value % 16 == 0)
        return value;
    for (uint32_t round = 0; round < ROUNDS; round++) {
        uint32_t before = value;

        value = other + look_up(value + round);
        other = before;
    }
    for (uint32_t round = 0; round < value % 4 + index / 32 % 3; round++) {
        uint32_t found = fetch(other + round);

        kept[found % 5] += found;
        if (found % 7 == 0)
            continue;
        if (index / 64 % 2 == 0) {
            while ((found = look_up(found + other)) % 3 == 0)
                other++;
        } else if (fetch(found) % 5 == 0) {
            break;
        }
        other ^= found + kept[round % 5];
    }
    if (index / 16 % 3 == 0)
        value += fetch(other);
    if (index / 16 % 3 < 2)
        value ^= look_up(value);
    return value + other + kept[other % 5];
}

TEST(reads_in_divergent_loops_and_branches_give_each_lane_its_own_texel)
{
    static const uint32_t sizes[][2] = {{1, 1}, {8, 8}, {96, 1}, {32, 24}, {3, 48}};
    static const VkSpecializationMapEntry entries[] = {{0, 0, 4}, {1, 4, 4}};
    struct client *client = client_open(NULL);
    struct client_image image = client_create_image(
        client, &(struct client_image_info){VK_FORMAT_R32_UINT, TABLE_SIDE, TABLE_SIDE});
    VkSampler sampler =
        client_create_sampler(client, VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    uint64_t seed = 1;

    for (size_t i = 0; i < sizeof(table) / sizeof(**table); i++)
        table[i / TABLE_SIDE][i % TABLE_SIDE] = random_bits(&seed);
    client_write_image(client, &image, 0, 0, table, sizeof(table));
    for (size_t i = 0; i < sizeof(sizes) / sizeof(*sizes); i++) {
        struct client_buffer results =
            client_create_buffer(client, sizeof(uint32_t[SIDE][SIDE]), NULL);
        struct client_program program = client_create_compute(
            client, &(struct client_compute_info){
                        CLIENT_SHADER(detours_comp),
                        &(VkSpecializationInfo){2, entries, sizeof(sizes[i]), sizes[i]},
                        {CLIENT_TEXTURE(image, sampler), CLIENT_STORAGE(results)}});
        VkCommandBuffer commands = client_begin(client);

        client_bind(commands, &program);
        client_push(commands, &program, &(uint32_t){ROUNDS}, sizeof(uint32_t));
        vkCmdDispatch(commands, SIDE / sizes[i][0], SIDE / sizes[i][1], 1);
        client_finish(client, commands);
        for (uint32_t index = 0; index < SIDE * SIDE; index++)
            assert_int_equal(((const uint32_t *)results.data)[index], expected_result(index));
    }
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_in_divergent_loops_and_branches_give_each_lane_its_own_texel),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
