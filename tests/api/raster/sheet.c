#include "sheet.h"

#include "sheet.frag.h"
#include "sheet.vert.h"

struct sheet sheet;

int sheet_open(void **state)
{
    static const char *const extensions[] = {"VK_EXT_blend_operation_advanced",
                                             "VK_EXT_conservative_rasterization",
                                             "VK_EXT_depth_bias_control",
                                             "VK_EXT_depth_clamp_control",
                                             "VK_EXT_extended_dynamic_state3",
                                             "VK_EXT_fragment_shader_interlock",
                                             "VK_EXT_multisampled_render_to_single_sampled",
                                             "VK_EXT_post_depth_coverage",
                                             "VK_EXT_primitive_restart_index",
                                             "VK_EXT_sample_locations",
                                             "VK_KHR_depth_clamp_zero_one",
                                             "VK_KHR_fragment_shader_barycentric",
                                             "VK_KHR_fragment_shading_rate",
                                             NULL};
    VkPhysicalDeviceDepthBiasControlFeaturesEXT bias = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_BIAS_CONTROL_FEATURES_EXT, NULL, 1, 1, 1, 1};
    VkPhysicalDeviceDepthClampControlFeaturesEXT range = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_CLAMP_CONTROL_FEATURES_EXT, &bias, 1};
    VkPhysicalDeviceDepthClampZeroOneFeaturesKHR unit = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_CLAMP_ZERO_ONE_FEATURES_KHR, &range, 1};
    VkPhysicalDeviceExtendedDynamicState3FeaturesEXT dynamic = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT, &unit,
        .extendedDynamicState3ColorBlendAdvanced = 1};
    VkPhysicalDeviceFragmentShaderInterlockFeaturesEXT interlock = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADER_INTERLOCK_FEATURES_EXT, &dynamic, 1, 1};
    VkPhysicalDeviceMultisampledRenderToSingleSampledFeaturesEXT implicit = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_FEATURES_EXT,
        &interlock, 1};
    VkPhysicalDevicePrimitiveRestartIndexFeaturesEXT restart = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIMITIVE_RESTART_INDEX_FEATURES_EXT, &implicit, 1};
    VkPhysicalDeviceFragmentShaderBarycentricFeaturesKHR corners = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADER_BARYCENTRIC_FEATURES_KHR, &restart, 1};
    VkPhysicalDeviceFragmentShadingRateFeaturesKHR rates = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_FEATURES_KHR, &corners, 1, 1, 1};

    (void)state;
    sheet.client =
        client_open(&(struct client_options){.extensions = extensions, .features = &rates});
    return 0;
}

int sheet_close(void **state)
{
    (void)state;
    client_close(sheet.client);
    return 0;
}

struct sheet_vertex sheet_at(float x, float y)
{
    return (struct sheet_vertex){{x * 2 / SHEET_SIZE - 1, y * 2 / SHEET_SIZE - 1, 0.5f, 1},
                                 {x, y, 0, 1}};
}

void sheet_cover(struct sheet_vertex vertices[3], float depth)
{
    for (int i = 0; i < 3; i++) {
        vertices[i] = sheet_at(i == 1 ? 2 * SHEET_SIZE : 0, i == 2 ? 2 * SHEET_SIZE : 0);
        vertices[i].position[2] = depth;
    }
}

struct adjustment {
    const struct sheet_style *style;
    VkDynamicState dynamic[3];
};

static void adjust(VkGraphicsPipelineCreateInfo *info, void *context)
{
    static const VkPrimitiveTopology topologies[] = {
        VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
        VK_PRIMITIVE_TOPOLOGY_LINE_LIST, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST,
        VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP};
    const struct adjustment *adjustment = context;
    const struct sheet_style *style = adjustment->style;
    VkPipelineInputAssemblyStateCreateInfo *assembly = (void *)info->pInputAssemblyState;
    VkPipelineRasterizationStateCreateInfo *rasterization = (void *)info->pRasterizationState;
    VkPipelineMultisampleStateCreateInfo *multisample = (void *)info->pMultisampleState;
    VkPipelineColorBlendAttachmentState *blend = (void *)info->pColorBlendState->pAttachments;
    VkPipelineDynamicStateCreateInfo *dynamic = (void *)info->pDynamicState;

    ((VkPipelineRenderingCreateInfo *)info->pNext)->pNext = style->pipeline;
    ((VkPipelineViewportStateCreateInfo *)info->pViewportState)->pNext = style->viewport;
    ((VkPipelineColorBlendStateCreateInfo *)info->pColorBlendState)->pNext = style->blend;
    if (style->rendering)
        info->flags |= VK_PIPELINE_CREATE_RENDERING_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR;
    assembly->topology = topologies[style->corner_count];
    assembly->primitiveRestartEnable = style->corner_count == 4;
    rasterization->pNext = style->rasterization;
    rasterization->depthClampEnable = style->depth_clamp;
    rasterization->depthBiasEnable = style->depth_bias != 0;
    rasterization->depthBiasConstantFactor = style->depth_bias;
    multisample->pNext = style->multisample;
    multisample->rasterizationSamples = style->samples ? style->samples : 1;
    *blend = (VkPipelineColorBlendAttachmentState){style->adds || style->advanced_op,
                                                   VK_BLEND_FACTOR_ONE,
                                                   VK_BLEND_FACTOR_ONE,
                                                   style->advanced_op,
                                                   VK_BLEND_FACTOR_ONE,
                                                   VK_BLEND_FACTOR_ONE,
                                                   style->advanced_op,
                                                   blend->colorWriteMask};
    dynamic->dynamicStateCount = style->dynamic ? 3 : 2;
    dynamic->pDynamicStates = adjustment->dynamic;
}

static struct client_image create_attachment(const struct sheet_style *style, VkFormat format,
                                             VkSampleCountFlagBits samples)
{
    return client_create_image(
        sheet.client,
        &(struct client_image_info){
            format, SHEET_SIZE, SHEET_SIZE, .samples = samples,
            .flags = style->single_sampled
                         ? VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT
                         : 0});
}

VkCommandBuffer sheet_begin(const struct sheet_style *style, const struct sheet_vertex *vertices,
                            uint32_t count)
{
    const VkFormat format = VK_FORMAT_R32G32B32A32_SFLOAT;
    VkSampleCountFlagBits samples = style->single_sampled ? 1 : style->samples;
    VkMultisampledRenderToSingleSampledInfoEXT implicit = {
        VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT, style->rendering, VK_TRUE,
        style->samples};
    struct client_image drawn = create_attachment(style, format, samples);
    struct client_target target = {
        .colors = {&drawn},
        .depth = style->depth_format ? &sheet.depth : NULL,
        .resolve = samples > 1 ? &sheet.color : NULL,
        .clear_color = style->background,
        .chain = style->single_sampled ? &implicit : style->rendering,
        .resolves_in_place = style->single_sampled,
    };

    sheet.color = samples > 1 ? create_attachment(style, format, 1) : drawn;
    if (style->depth_format)
        sheet.depth = create_attachment(style, style->depth_format, samples);

    struct client_graphics_info info = {
        .vertex = style->vertex.words ? style->vertex : CLIENT_SHADER(sheet_vert),
        .fragment = style->fragment.words ? style->fragment : CLIENT_SHADER(sheet_frag),
        .target = &target,
        .attributes = {format, format},
        .adjust = adjust,
        .context =
            &(struct adjustment){
                style, {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR, style->dynamic}},
    };

    if (style->storage.handle)
        info.resources[0] = (struct client_resource)CLIENT_STORAGE(style->storage);

    struct client_program program = client_create_graphics(sheet.client, &info);
    struct client_buffer buffer =
        client_create_buffer(sheet.client, count * sizeof(*vertices), vertices);
    VkCommandBuffer commands = client_begin(sheet.client);

    client_begin_rendering(commands, &target);
    client_bind(commands, &program);
    vkCmdBindVertexBuffers(commands, 0, 1, &buffer.handle, &(VkDeviceSize){0});
    return commands;
}

void sheet_finish(VkCommandBuffer commands)
{
    vkCmdEndRendering(commands);
    client_finish(sheet.client, commands);
    client_read_image(sheet.client, &sheet.color, 0, 0, sheet.colors, sizeof(sheet.colors));
}

void sheet_draw(const struct sheet_style *style, const struct sheet_vertex *vertices,
                uint32_t count)
{
    VkCommandBuffer commands = sheet_begin(style, vertices, count);

    vkCmdDraw(commands, count, 1, 0, 0);
    sheet_finish(commands);
}
