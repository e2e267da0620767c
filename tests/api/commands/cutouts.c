/* Discard rectangles, the exclusive scissor, and colours with fewer samples than the depth. */
#include "fixture.h"
#include "support/test.h"

#define COLUMNS(first, count)   \
    {                           \
        {first, 0},             \
        {                       \
            count, PICTURE_SIDE \
        }                       \
    }

static struct client *open_with_cutouts(void)
{
    VkPhysicalDeviceExclusiveScissorFeaturesNV feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXCLUSIVE_SCISSOR_FEATURES_NV, NULL, VK_TRUE};

    return client_open(&(struct client_options){
        .extensions = (const char *[]){"VK_EXT_discard_rectangles", "VK_NV_scissor_exclusive",
                                       "VK_AMD_mixed_attachment_samples", NULL},
        .features = &feature});
}

/* Keeps columns 1 to 3, 5 and 6, and excludes 3 to 5. */
static void fix_cutouts(VkGraphicsPipelineCreateInfo *info, void *context __attribute__((unused)))
{
    static const VkRect2D kept[] = {COLUMNS(1, 3), COLUMNS(5, 2)}, excluded = COLUMNS(3, 3);
    static const VkPipelineViewportExclusiveScissorStateCreateInfoNV exclusive = {
        VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_EXCLUSIVE_SCISSOR_STATE_CREATE_INFO_NV, NULL, 1,
        &excluded};
    static VkPipelineDiscardRectangleStateCreateInfoEXT discard = {
        VK_STRUCTURE_TYPE_PIPELINE_DISCARD_RECTANGLE_STATE_CREATE_INFO_EXT,
        NULL,
        0,
        VK_DISCARD_RECTANGLE_MODE_INCLUSIVE_EXT,
        COUNT(kept),
        kept};

    discard.pNext = info->pNext;
    info->pNext = &discard;
    ((VkPipelineViewportStateCreateInfo *)info->pViewportState)->pNext = &exclusive;
}

static void leave_exclusion_to_commands(VkGraphicsPipelineCreateInfo *info,
                                        void *context __attribute__((unused)))
{
    static const VkDynamicState states[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR,
                                            VK_DYNAMIC_STATE_EXCLUSIVE_SCISSOR_NV,
                                            VK_DYNAMIC_STATE_EXCLUSIVE_SCISSOR_ENABLE_NV};
    static const VkPipelineDynamicStateCreateInfo dynamic = {
        VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, NULL, 0, COUNT(states), states};

    info->pDynamicState = &dynamic;
}

static void paint(VkCommandBuffer commands, const struct client_program *painter, uint32_t word)
{
    client_bind(commands, painter);
    client_push(commands, painter, &word, sizeof(word));
    vkCmdDraw(commands, 3, 1, 0, 0);
}

/* The last row, as decimal digits. */
static uint32_t read_digits(struct client *client, const struct client_image *image)
{
    uint32_t digits = 0;

    for (uint32_t x = 0; x < PICTURE_SIDE; x++)
        digits = digits * 10 + read_pixel(client, image, x, 0);
    return digits;
}

static struct client_image create_image(struct client *client, VkFormat format,
                                        VkSampleCountFlagBits samples)
{
    return client_create_image(client, &(struct client_image_info){
                                           format, PICTURE_SIDE, PICTURE_SIDE, .samples = samples});
}

TEST(each_draw_has_the_cutouts_of_its_own_pipeline_and_commands)
{
    for (VkSampleCountFlagBits samples = 1; samples <= 4; samples *= 4) {
        struct client *client = open_with_cutouts();
        struct client_image color = create_image(client, 0, samples),
                            resolved = create_image(client, 0, 1);
        struct client_target target = {{&color}, .resolve = samples > 1 ? &resolved : NULL};
        struct client_program fixed = create_painter(client, &target, fix_cutouts, NULL);
        struct client_program dynamic =
            create_painter(client, &target, leave_exclusion_to_commands, NULL);
        VkCommandBuffer commands = client_begin(client);

        client_begin_rendering(commands, &target);
        CLIENT_CALL(client, vkCmdSetExclusiveScissorNV)(commands, 0, 1, &(VkRect2D)COLUMNS(0, 5));
        CLIENT_CALL(client, vkCmdSetExclusiveScissorEnableNV)(commands, 0, 1,
                                                              &(VkBool32){VK_FALSE});
        paint(commands, &dynamic, 1);
        CLIENT_CALL(client, vkCmdSetExclusiveScissorEnableNV)(commands, 0, 1, &(VkBool32){VK_TRUE});
        paint(commands, &dynamic, 2);
        paint(commands, &fixed, 3);
        vkCmdEndRendering(commands);
        client_finish(client, commands);
        assert_int_equal(read_digits(client, samples > 1 ? &resolved : &color), 13311232);
        client_close(client);
    }
}

static void mask_four_samples(VkGraphicsPipelineCreateInfo *info, void *mask)
{
    VkPipelineMultisampleStateCreateInfo *state = (void *)info->pMultisampleState;

    state->rasterizationSamples = VK_SAMPLE_COUNT_4_BIT;
    state->pSampleMask = mask;
}

TEST(a_colour_with_fewer_samples_takes_the_coverage_of_the_first)
{
    static const VkSampleMask masks[] = {0x1, 0x2, 0x3, 0xc, 0xf};

    for (VkSampleCountFlagBits samples = 1; samples <= 2; samples++) {
        struct client *client = open_with_cutouts();
        struct client_image color = create_image(client, 0, samples),
                            resolved = create_image(client, 0, 1),
                            depth = create_image(client, VK_FORMAT_D32_SFLOAT, 4);
        struct client_target target = {{&color}, &depth, samples > 1 ? &resolved : NULL};
        VkCommandBuffer commands = client_begin(client);

        client_begin_rendering(commands, &target);
        for (size_t i = 0; i < COUNT(masks); i++) {
            struct client_program painter =
                create_painter(client, &target, mask_four_samples, (void *)&masks[i]);

            client_bind(commands, &painter);
            paint_column(commands, &painter, (int32_t)i, 8);
        }
        vkCmdEndRendering(commands);
        client_finish(client, commands);
        assert_int_equal(read_digits(client, samples > 1 ? &resolved : &color),
                         samples > 1 ? 44808000 : 80808000);
        client_close(client);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_draw_has_the_cutouts_of_its_own_pipeline_and_commands),
        cmocka_unit_test(a_colour_with_fewer_samples_takes_the_coverage_of_the_first),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
