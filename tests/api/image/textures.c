/* Images from upload to shader, through the loader. Each is 8x8: red on the left, blue on the
 * right. */
#include "client/client.h"
#include "sample.comp.h"
#include "support/test.h"

#define SIDE 8

struct results {
    float filtered[4], smallest[4], fetched[4], outside[4], gathered[4], size[4];
};

static void assert_color(const float actual[4], float red, float green, float blue, float alpha)
{
    const float expected[4] = {red, green, blue, alpha};

    for (int i = 0; i < 4; i++)
        assert_float_equal(actual[i], expected[i], 0.005);
}

/* With `levels` above 1, blits make the smaller levels. */
static struct results sample(VkFormat format, uint32_t levels, const void *texels, size_t size)
{
    struct client *client = client_open(NULL);
    struct client_image image = client_create_image(
        client, &(struct client_image_info){format, SIDE, SIDE, .levels = levels});
    struct client_buffer buffer = client_create_buffer(client, sizeof(struct results), NULL);
    VkSampler sampler =
        client_create_sampler(client, VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    struct client_program program = client_create_compute(
        client, &(struct client_compute_info){
                    CLIENT_SHADER(sample_comp),
                    .resources = {CLIENT_TEXTURE(image, sampler), CLIENT_STORAGE(buffer)}});

    client_write_image(client, &image, 0, 0, texels, size);

    VkCommandBuffer commands = client_begin(client);

    client_generate_mips(commands, &image);
    client_barrier(commands);
    client_bind(commands, &program);
    vkCmdDispatch(commands, 1, 1, 1);
    client_finish(client, commands);

    struct results results = *(struct results *)buffer.data;

    client_close(client);
    assert_color(results.filtered, 0.5f, 0, 0.5f, 1);
    assert_color(results.fetched, 0, 0, 1, 1);
    assert_color(results.outside, 0, 0, 1, 1);
    assert_color(results.gathered, 0, 1, 1, 0);
    assert_color(results.size, SIDE, SIDE, (float)levels, 0);
    return results;
}

TEST(mip_levels_average_linear_light_in_any_format)
{
    static const struct {
        VkFormat format;
        uint32_t red, blue;
    } cases[] = {
        {VK_FORMAT_R8G8B8A8_UNORM, 0xff0000ff, 0xffff0000},
        {VK_FORMAT_B8G8R8A8_SRGB, 0xffff0000, 0xff0000ff},
        {VK_FORMAT_A2B10G10R10_UNORM_PACK32, 0xc00003ff, 0xfff00000},
        {VK_FORMAT_B10G11R11_UFLOAT_PACK32, 0x000003c0, 0x78000000},
    };

    for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++) {
        uint32_t texels[SIDE * SIDE];

        for (int j = 0; j < SIDE * SIDE; j++)
            texels[j] = j % SIDE < SIDE / 2 ? cases[i].red : cases[i].blue;

        struct results results = sample(cases[i].format, 4, texels, sizeof(texels));

        assert_color(results.smallest, 0.5f, 0, 0.5f, 1);
    }
}

TEST(a_compressed_image_filters_across_its_blocks)
{
    const uint64_t red = 0xf800, blue = 0x001f, blocks[] = {red, blue, red, blue};
    struct results results = sample(VK_FORMAT_BC1_RGB_UNORM_BLOCK, 1, blocks, sizeof(blocks));

    assert_color(results.smallest, 0, 0, 1, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mip_levels_average_linear_light_in_any_format),
        cmocka_unit_test(a_compressed_image_filters_across_its_blocks),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
