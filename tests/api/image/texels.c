/* Storage reads with lanes in every order, against the bytes, and with and without a format. */
#include <stdlib.h>

#include "client/client.h"
#include "read_texels.comp.h"
#include "support/test.h"

#define WIDTH 22
#define HEIGHT 13
#define SLICES 3
#define SIDE 32 /* Of the dispatch. */
#define SOURCES 10
#define USAGE \
    (VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT)

static const struct {
    VkFormat format;
    uint32_t bytes, depth, layers;
} sources[SOURCES] = {
    {VK_FORMAT_R8G8B8A8_UNORM, 4},
    {VK_FORMAT_R16G16B16A16_SFLOAT, 8},
    {VK_FORMAT_R32G32B32A32_SFLOAT, 16},
    {VK_FORMAT_R8_UNORM, 1},
    {VK_FORMAT_R16_SFLOAT, 2},
    {VK_FORMAT_R32_SFLOAT, 4},
    {VK_FORMAT_A2B10G10R10_UNORM_PACK32, 4},
    {VK_FORMAT_R16G16B16A16_UNORM, 8},
    {VK_FORMAT_R16G16_SFLOAT, 4, .layers = SLICES},
    {VK_FORMAT_R8G8_UNORM, 2, .depth = SLICES},
};

struct place {
    int32_t shift[2], stride[2];
};

/* The shape of a workgroup, and how the first source is made. The shader declares it as RGBA. */
struct variant {
    uint32_t workgroup_size[2];
    VkFormat format;
    VkImageTiling tiling;
};

static uint8_t bytes[WIDTH * HEIGHT * 16];
static float results[SOURCES][2][SIDE][SIDE][4];

static void check_first_source(struct variant variant, struct place place)
{
    for (int i = 0; i < SIDE * SIDE * 4; i++) {
        int column = i / 4 % SIDE, row = i / 4 / SIDE, channel = i % 4;
        int x = column * place.stride[0] + place.shift[0],
            y = row * place.stride[1] + place.shift[1];
        bool swapped = variant.format == VK_FORMAT_B8G8R8A8_UNORM && channel % 2 == 0;
        bool is_read = (column + 3 * row) % 7 && x >= 0 && x < WIDTH && y >= 0 && y < HEIGHT;
        int code = is_read ? bytes[(y * WIDTH + x) * 4 + (swapped ? 2 - channel : channel)] : 0;

        assert_float_equal(results[0][0][row][column][channel], code / 255.0, 1e-6);
    }
}

static void check_reads(struct variant variant)
{
    static const struct place places[] = {
        {{0, 0}, {1, 1}},
        {{-3, -1}, {1, 1}},
        {{2, 3}, {1, 1}},
        {{-9, -5}, {3, 2}},
        {{25, 14}, {-1, -1}},
        {{21, 12}, {0, 0}},
        {{INT32_MIN, 1 << 30}, {1, 1}},
    };
    static const VkSpecializationMapEntry entries[] = {{0, 0, 4}, {1, 4, 4}};
    struct client *client = client_open(NULL);
    struct client_image output = client_create_image(
        client, &(struct client_image_info){VK_FORMAT_R32G32B32A32_SFLOAT, SIDE, SIDE,
                                            .layers = 2 * SOURCES, .usage = USAGE});
    struct client_compute_info info = {
        CLIENT_SHADER(read_texels_comp),
        &(VkSpecializationInfo){2, entries, sizeof(variant.workgroup_size), variant.workgroup_size},
        {CLIENT_STORAGE_IMAGE(output)}};
    uint64_t seed = 1;

    /* No float is infinite or NaN. */
    for (size_t i = 0; i < sizeof(bytes); i++)
        bytes[i] = random_bits(&seed) & (i % 2 ? 0xbf : 0xff);
    for (int i = 0; i < SOURCES; i++) {
        size_t slices = sources[i].depth || sources[i].layers ? SLICES : 1;
        struct client_image image = client_create_image(
            client, &(struct client_image_info){i ? sources[i].format : variant.format, WIDTH,
                                                HEIGHT, sources[i].depth, sources[i].layers,
                                                .tiling = i ? 0 : variant.tiling, .usage = USAGE});

        client_write_image(client, &image, 0, 0, bytes, slices * WIDTH * HEIGHT * sources[i].bytes);
        info.resources[1 + i] = (struct client_resource)CLIENT_STORAGE_IMAGE(image);
    }

    struct client_program program = client_create_compute(client, &info);

    for (size_t i = 0; i < sizeof(places) / sizeof(*places); i++) {
        VkCommandBuffer commands = client_begin(client);

        client_bind(commands, &program);
        client_push(commands, &program, &places[i], sizeof(places[i]));
        vkCmdDispatch(commands, SIDE / variant.workgroup_size[0], SIDE / variant.workgroup_size[1],
                      1);
        client_finish(client, commands);
        client_read_image(client, &output, 0, 0, results, sizeof(results));
        check_first_source(variant, places[i]);
        for (int source = 0; source < SOURCES; source++)
            assert_memory_equal(results[source][0], results[source][1], sizeof(results[0][0]));
    }
    client_close(client);
}

TEST(lanes_in_a_block_read_their_own_texels_or_zero)
{
    check_reads((struct variant){{8, 8}, VK_FORMAT_R8G8B8A8_UNORM});
}

TEST(lanes_in_a_row_read_their_own_texels_or_zero)
{
    check_reads((struct variant){{16, 2}, VK_FORMAT_R8G8B8A8_UNORM});
}

TEST(a_read_follows_the_format_and_tiling_of_its_view)
{
    check_reads((struct variant){{4, 4}, VK_FORMAT_B8G8R8A8_UNORM});
    check_reads((struct variant){{4, 4}, VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_TILING_LINEAR});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lanes_in_a_block_read_their_own_texels_or_zero),
        cmocka_unit_test(lanes_in_a_row_read_their_own_texels_or_zero),
        cmocka_unit_test(a_read_follows_the_format_and_tiling_of_its_view),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
