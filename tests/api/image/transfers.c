/* Transfers of depth and stencil: resolves in a chosen mode, and copies to and from colour. */
#include "client/client.h"
#include "sample_depth.frag.h"
#include "screen.vert.h"
#include "support/test.h"

#define SIDE 8
#define DEPTH VK_IMAGE_ASPECT_DEPTH_BIT
#define STENCIL VK_IMAGE_ASPECT_STENCIL_BIT

static struct client *open_client(void)
{
    static const char *const extensions[] = {"VK_KHR_maintenance8", "VK_KHR_maintenance10", NULL};
    VkPhysicalDeviceMaintenance8FeaturesKHR eighth = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_8_FEATURES_KHR, .maintenance8 = true};
    VkPhysicalDeviceMaintenance10FeaturesKHR tenth = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_10_FEATURES_KHR, &eighth, true};

    return client_open(&(struct client_options){.extensions = extensions, .features = &tenth});
}

/* The four samples of every pixel get depths of 2, 3, 4 and 1 eighths. */
static struct client_image draw_samples(struct client *client)
{
    struct client_image image = client_create_image(
        client, &(struct client_image_info){VK_FORMAT_D32_SFLOAT, SIDE, SIDE, .samples = 4});
    struct client_target target = {.depth = &image};
    struct client_program program = client_create_graphics(
        client, &(struct client_graphics_info){.vertex = CLIENT_SHADER(screen_vert),
                                               .fragment = CLIENT_SHADER(sample_depth_frag),
                                               .target = &target});
    VkCommandBuffer commands = client_begin(client);

    client_begin_rendering(commands, &target);
    client_bind(commands, &program);
    client_push(commands, &program, &(float){0}, sizeof(float));
    vkCmdDraw(commands, 3, 1, 0, 0);
    CLIENT_CALL(client, vkCmdEndRendering2KHR)(commands, NULL);
    client_finish(client, commands);
    return image;
}

TEST(depth_resolves_in_the_mode_that_the_command_names)
{
    static const struct {
        VkResolveModeFlagBits mode;
        float depth;
    } cases[] = {{VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, 0.25f},
                 {VK_RESOLVE_MODE_MIN_BIT, 0.125f},
                 {VK_RESOLVE_MODE_MAX_BIT, 0.5f},
                 {VK_RESOLVE_MODE_AVERAGE_BIT, 0.3125f}};
    struct client *client = open_client();
    struct client_image source = draw_samples(client);
    struct client_image resolved =
        client_create_image(client, &(struct client_image_info){VK_FORMAT_D32_SFLOAT, SIDE, SIDE});
    VkImageResolve2 region = {VK_STRUCTURE_TYPE_IMAGE_RESOLVE_2, .srcSubresource = {DEPTH, 0, 0, 1},
                              .dstSubresource = {DEPTH, 0, 0, 1}, .extent = {SIDE, SIDE, 1}};

    for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
        VkResolveImageModeInfoKHR modes = {VK_STRUCTURE_TYPE_RESOLVE_IMAGE_MODE_INFO_KHR,
                                           .resolveMode = cases[i].mode};
        VkCommandBuffer commands = client_begin(client);
        float depths[SIDE * SIDE];

        vkCmdResolveImage2(
            commands, &(VkResolveImageInfo2){VK_STRUCTURE_TYPE_RESOLVE_IMAGE_INFO_2, &modes,
                                             source.handle, VK_IMAGE_LAYOUT_GENERAL,
                                             resolved.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region});
        client_finish(client, commands);
        client_read_image(client, &resolved, 0, 0, depths, sizeof(depths));
        for (size_t j = 0; j < sizeof(depths) / sizeof(*depths); j++)
            assert_float_equal(depths[j], cases[i].depth, 0);
    }
    client_close(client);
}

TEST(stencil_copies_to_and_from_a_colour_of_its_size)
{
    struct client *client = open_client();
    struct client_image_info color = {VK_FORMAT_R8_UINT, SIDE, SIDE};
    struct client_image images[] = {
        client_create_image(client, &color),
        client_create_image(client,
                            &(struct client_image_info){VK_FORMAT_D24_UNORM_S8_UINT, SIDE, SIDE}),
        client_create_image(client, &color)};
    const VkImageAspectFlags aspects[] = {VK_IMAGE_ASPECT_COLOR_BIT, STENCIL,
                                          VK_IMAGE_ASPECT_COLOR_BIT};
    uint8_t written[SIDE * SIDE], read[SIDE * SIDE];
    uint64_t seed = 1;

    for (size_t i = 0; i < sizeof(written); i++)
        written[i] = (uint8_t)random_bits(&seed);
    client_write_image(client, &images[0], 0, 0, written, sizeof(written));
    for (size_t i = 1; i < sizeof(images) / sizeof(*images); i++) {
        VkCommandBuffer commands = client_begin(client);

        vkCmdCopyImage(commands, images[i - 1].handle, VK_IMAGE_LAYOUT_GENERAL, images[i].handle,
                       VK_IMAGE_LAYOUT_GENERAL, 1,
                       &(VkImageCopy){.srcSubresource = {aspects[i - 1], 0, 0, 1},
                                      .dstSubresource = {aspects[i], 0, 0, 1},
                                      .extent = {SIDE, SIDE, 1}});
        client_finish(client, commands);
        client_read_image(client, &images[i], aspects[i], 0, read, sizeof(read));
        assert_memory_equal(read, written, sizeof(read));
    }
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(depth_resolves_in_the_mode_that_the_command_names),
        cmocka_unit_test(stencil_copies_to_and_from_a_colour_of_its_size),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
