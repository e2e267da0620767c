/* Compiled fragment shaders and the operations around them, through the loader. */
#include "client/client.h"
#include "support/test.h"

#include "count.frag.h"
#include "count_early.frag.h"
#include "demote_in_call.frag.h"
#include "derivatives.frag.h"
#include "dual_source.frag.h"
#include "export_stencil.frag.h"
#include "halve_attachment.frag.h"
#include "late_constants.frag.h"
#include "position.frag.h"
#include "screen.vert.h"

/* Several tiles, and an odd size so that quads at the border have helper lanes. */
#define WIDTH 131
#define HEIGHT 67
#define PIXELS (WIDTH * HEIGHT)

static struct client_image create_attachment(struct client *client, VkFormat format,
                                             VkImageUsageFlags usage)
{
    return client_create_image(client,
                               &(struct client_image_info){format, WIDTH, HEIGHT, .usage = usage});
}

static void draw_screen(VkCommandBuffer commands, const struct client_program *program, float depth)
{
    client_bind(commands, program);
    client_push(commands, program, &depth, sizeof(depth));
    vkCmdDraw(commands, 3, 1, 0, 0);
}

/* Draws the screen at each depth, in one rendering. */
static void draw_layers(struct client *client, struct client_graphics_info info,
                        const float *depths, int count)
{
    info.vertex = CLIENT_SHADER(screen_vert);

    struct client_program program = client_create_graphics(client, &info);
    VkCommandBuffer commands = client_begin(client);

    client_begin_rendering(commands, info.target);
    for (int i = 0; i < count; i++)
        draw_screen(commands, &program, depths[i]);
    vkCmdEndRendering(commands);
    client_finish(client, commands);
}

static void assert_color_everywhere(struct client *client, const struct client_image *image,
                                    const float expected[4])
{
    static float texels[PIXELS][4];

    client_read_image(client, image, 0, 0, texels, sizeof(texels));
    for (int i = 0; i < 4 * PIXELS; i++)
        assert_float_equal(texels[i / 4][i % 4], expected[i % 4], 1e-6);
}

/* The second layer fails the depth test, and the third hides the first. */
static uint32_t count_invocations(struct client_shader shader)
{
    struct client *client = client_open(NULL);
    struct client_image color = create_attachment(client, VK_FORMAT_R8G8B8A8_UNORM, 0);
    struct client_image depth = create_attachment(client, VK_FORMAT_D32_SFLOAT, 0);
    struct client_buffer counter = client_create_buffer(client, sizeof(uint32_t), NULL);

    draw_layers(client,
                (struct client_graphics_info){.fragment = shader,
                                              .resources = {CLIENT_STORAGE(counter)},
                                              .target = &(struct client_target){{&color}, &depth}},
                (float[]){0.5f, 0.7f, 0.3f}, 3);

    uint32_t count = *(uint32_t *)counter.data;

    client_close(client);
    return count;
}

TEST(side_effects_happen_even_where_the_depth_test_fails)
{
    assert_int_equal(count_invocations(CLIENT_SHADER(count_frag)), 3 * PIXELS);
}

TEST(early_tests_stop_side_effects_but_overdraw_does_not)
{
    assert_int_equal(count_invocations(CLIENT_SHADER(count_early_frag)), 2 * PIXELS);
}

static void shade_four_samples_of_nothing(VkGraphicsPipelineCreateInfo *info,
                                          void *context __attribute__((unused)))
{
    VkPipelineMultisampleStateCreateInfo *multisample = (void *)info->pMultisampleState;

    multisample->rasterizationSamples = VK_SAMPLE_COUNT_4_BIT;
    multisample->sampleShadingEnable = VK_TRUE;
    multisample->minSampleShading = 1;
    ((VkPipelineRenderingCreateInfo *)info->pNext)->colorAttachmentCount = 0;
    ((VkPipelineColorBlendStateCreateInfo *)info->pColorBlendState)->attachmentCount = 0;
}

TEST(a_rendering_with_no_attachments_shades_its_area)
{
    struct client *client = client_open(NULL);
    struct client_image unused = create_attachment(client, VK_FORMAT_R8G8B8A8_UNORM, 0);
    struct client_buffer counter = client_create_buffer(client, sizeof(uint32_t), NULL);
    struct client_program program =
        client_create_graphics(client, &(struct client_graphics_info){
                                           .vertex = CLIENT_SHADER(screen_vert),
                                           .fragment = CLIENT_SHADER(count_frag),
                                           .resources = {CLIENT_STORAGE(counter)},
                                           .target = &(struct client_target){{&unused}},
                                           .adjust = shade_four_samples_of_nothing,
                                       });
    VkRenderingInfo rendering = {VK_STRUCTURE_TYPE_RENDERING_INFO,
                                 .renderArea.extent = {WIDTH, HEIGHT}, .layerCount = 1};
    VkCommandBuffer commands = client_begin(client);

    client_set_viewport(commands, &unused);
    vkCmdBeginRendering(commands, &rendering);
    draw_screen(commands, &program, 0);
    vkCmdEndRendering(commands);
    client_finish(client, commands);
    assert_int_equal(*(uint32_t *)counter.data, 4 * PIXELS);
    client_close(client);
}

TEST(a_demote_counts_in_a_shader_of_any_size)
{
    static uint32_t texels[PIXELS];
    struct client *client = client_open(NULL);
    struct client_image color = create_attachment(client, VK_FORMAT_R8G8B8A8_UNORM, 0);

    draw_layers(client,
                (struct client_graphics_info){.fragment = CLIENT_SHADER(demote_in_call_frag),
                                              .target = &(struct client_target){{&color}}},
                (float[]){0}, 1);
    client_read_image(client, &color, 0, 0, texels, sizeof(texels));
    for (int i = 0; i < PIXELS; i++)
        assert_int_equal(texels[i] == UINT32_MAX, i % WIDTH >= 10);
    client_close(client);
}

TEST(derivatives_are_right_where_a_quad_is_partly_covered)
{
    struct client *client = client_open(NULL);
    struct client_image color = create_attachment(client, VK_FORMAT_R32G32B32A32_SFLOAT, 0);

    draw_layers(client,
                (struct client_graphics_info){.fragment = CLIENT_SHADER(derivatives_frag),
                                              .target = &(struct client_target){{&color}}},
                (float[]){0}, 1);
    assert_color_everywhere(client, &color, (float[]){1.0f / WIDTH, 0, 0, 1.0f / HEIGHT});
    client_close(client);
}

TEST(an_attachment_too_large_for_the_cache_is_stored_whole)
{
    enum { SIDE = 1451 };
    struct client *client = client_open(NULL);
    struct client_image color = client_create_image(
        client, &(struct client_image_info){VK_FORMAT_R32G32B32A32_SFLOAT, SIDE, SIDE});
    float(*texels)[4] = test_malloc(sizeof(float[SIDE][SIDE][4]));
    size_t wrong = 0;

    draw_layers(client,
                (struct client_graphics_info){.fragment = CLIENT_SHADER(position_frag),
                                              .target = &(struct client_target){{&color}}},
                (float[]){0.25f}, 1);
    client_read_image(client, &color, 0, 0, texels, sizeof(float[SIDE][SIDE][4]));
    for (int y = 0; y < SIDE; y++) {
        for (int x = 0; x < SIDE; x++) {
            const float *texel = texels[y * SIDE + x];

            wrong +=
                texel[0] != x + 0.5f || texel[1] != y + 0.5f || texel[2] != 0.25f || texel[3] != 1;
        }
    }
    assert_int_equal(wrong, 0);
    test_free(texels);
    client_close(client);
}

static void blend_by_second_source(VkGraphicsPipelineCreateInfo *info,
                                   void *context __attribute__((unused)))
{
    VkPipelineColorBlendAttachmentState *blend = (void *)info->pColorBlendState->pAttachments;

    blend->srcColorBlendFactor = VK_BLEND_FACTOR_SRC1_COLOR;
    blend->dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA;
    blend->srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC1_COLOR;
    blend->dstAlphaBlendFactor = VK_BLEND_FACTOR_SRC1_ALPHA;
}

TEST(the_second_source_gives_blend_factors)
{
    struct client *client = client_open(NULL);
    struct client_image color = create_attachment(client, VK_FORMAT_R32G32B32A32_SFLOAT, 0);

    draw_layers(client,
                (struct client_graphics_info){
                    .fragment = CLIENT_SHADER(dual_source_frag),
                    .target = &(struct client_target){{&color}, .clear_color = {{1, 2, 3, 4}}},
                    .blend = true,
                    .adjust = blend_by_second_source,
                },
                (float[]){0}, 1);
    assert_color_everywhere(client, &color, (float[]){0.4f, 0.8f, 1.2f, 3.4f});
    client_close(client);
}

static void replace_stencil(VkGraphicsPipelineCreateInfo *info,
                            void *context __attribute__((unused)))
{
    VkPipelineDepthStencilStateCreateInfo *tests = (void *)info->pDepthStencilState;

    tests->stencilTestEnable = VK_TRUE;
    tests->front = tests->back = (VkStencilOpState){.passOp = VK_STENCIL_OP_REPLACE,
                                                    .compareOp = VK_COMPARE_OP_ALWAYS,
                                                    .writeMask = UINT32_MAX};
}

TEST(a_shader_exports_the_low_byte_of_its_stencil_reference)
{
    static const char *const extensions[] = {VK_EXT_SHADER_STENCIL_EXPORT_EXTENSION_NAME, NULL};
    static uint8_t stencil[PIXELS];
    struct client *client = client_open(&(struct client_options){.extensions = extensions});
    struct client_image depth = create_attachment(client, VK_FORMAT_D32_SFLOAT_S8_UINT, 0);

    draw_layers(client,
                (struct client_graphics_info){.fragment = CLIENT_SHADER(export_stencil_frag),
                                              .target = &(struct client_target){.depth = &depth},
                                              .adjust = replace_stencil},
                (float[]){0}, 1);
    client_read_image(client, &depth, VK_IMAGE_ASPECT_STENCIL_BIT, 0, stencil, sizeof(stencil));
    for (int i = 0; i < PIXELS; i++)
        assert_int_equal(stencil[i], i % WIDTH);
    client_close(client);
}

static void order_attachment_reads(VkGraphicsPipelineCreateInfo *info,
                                   void *context __attribute__((unused)))
{
    ((VkPipelineColorBlendStateCreateInfo *)info->pColorBlendState)->flags =
        VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT;
}

/* Halves the attachment three times: by a draw and then two instances, or with barriers between. */
static void check_halving(bool ordered)
{
    static const char *const extensions[] = {
        VK_KHR_DYNAMIC_RENDERING_LOCAL_READ_EXTENSION_NAME,
        VK_EXT_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_EXTENSION_NAME, NULL};
    VkPhysicalDeviceRasterizationOrderAttachmentAccessFeaturesEXT order = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_FEATURES_EXT,
        .rasterizationOrderColorAttachmentAccess = VK_TRUE};
    VkPhysicalDeviceDynamicRenderingLocalReadFeatures local_read = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_LOCAL_READ_FEATURES, &order,
        .dynamicRenderingLocalRead = VK_TRUE};
    struct client *client =
        client_open(&(struct client_options){.extensions = extensions, .features = &local_read});
    struct client_image color = create_attachment(client, VK_FORMAT_R32G32B32A32_SFLOAT,
                                                  VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                                                      VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT |
                                                      VK_IMAGE_USAGE_TRANSFER_SRC_BIT);
    struct client_target target = {{&color}, .clear_color = {{8, 16, 24, 32}}};
    struct client_program program = client_create_graphics(
        client, &(struct client_graphics_info){
                    .vertex = CLIENT_SHADER(screen_vert),
                    .fragment = CLIENT_SHADER(halve_attachment_frag),
                    .resources = {{VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .view = color.view}},
                    .target = &target,
                    .adjust = ordered ? order_attachment_reads : NULL,
                });
    VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL,
                               VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                               VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
    VkCommandBuffer commands = client_begin(client);

    client_begin_rendering(commands, &target);
    draw_screen(commands, &program, 0);
    if (ordered)
        vkCmdDraw(commands, 3, 2, 0, 0);
    for (int i = 0; i < 2 && !ordered; i++) {
        vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                             VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, VK_DEPENDENCY_BY_REGION_BIT, 1,
                             &barrier, 0, NULL, 0, NULL);
        vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRendering(commands);
    client_finish(client, commands);
    assert_color_everywhere(client, &color, (float[]){1, 2, 3, 4});
    client_close(client);
}

TEST(an_input_attachment_sees_the_clear_and_what_precedes_a_barrier)
{
    check_halving(false);
}

TEST(ordered_attachment_reads_need_no_barrier)
{
    check_halving(true);
}

TEST(a_pipeline_sees_constants_that_the_one_before_it_did_not_read)
{
    const float constants[32] = {[28] = 0.25f, 0.5f, 0.75f, 1};
    struct client *client = client_open(NULL);
    struct client_image color = create_attachment(client, VK_FORMAT_R32G32B32A32_SFLOAT, 0);
    struct client_graphics_info info = {.vertex = CLIENT_SHADER(screen_vert),
                                        .fragment = CLIENT_SHADER(position_frag),
                                        .target = &(struct client_target){{&color}}};
    struct client_program programs[2] = {client_create_graphics(client, &info)};

    info.fragment = CLIENT_SHADER(late_constants_frag);
    programs[1] = client_create_graphics(client, &info);

    VkCommandBuffer commands = client_begin(client);

    client_begin_rendering(commands, info.target);
    client_push(commands, &programs[0], constants, sizeof(constants));
    for (int i = 0; i < 2; i++) {
        client_bind(commands, &programs[i]);
        vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRendering(commands);
    client_finish(client, commands);
    assert_color_everywhere(client, &color, &constants[28]);
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(side_effects_happen_even_where_the_depth_test_fails),
        cmocka_unit_test(early_tests_stop_side_effects_but_overdraw_does_not),
        cmocka_unit_test(a_rendering_with_no_attachments_shades_its_area),
        cmocka_unit_test(a_demote_counts_in_a_shader_of_any_size),
        cmocka_unit_test(derivatives_are_right_where_a_quad_is_partly_covered),
        cmocka_unit_test(an_attachment_too_large_for_the_cache_is_stored_whole),
        cmocka_unit_test(the_second_source_gives_blend_factors),
        cmocka_unit_test(a_shader_exports_the_low_byte_of_its_stencil_reference),
        cmocka_unit_test(an_input_attachment_sees_the_clear_and_what_precedes_a_barrier),
        cmocka_unit_test(ordered_attachment_reads_need_no_barrier),
        cmocka_unit_test(a_pipeline_sees_constants_that_the_one_before_it_did_not_read),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
