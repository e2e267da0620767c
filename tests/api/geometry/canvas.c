#include "canvas.h"

#include "built_ins.frag.h"
#include "canvas.vert.h"
#include "values.frag.h"

struct canvas canvas;

int canvas_open(void **state)
{
    static const char *const extensions[] = {VK_KHR_LINE_RASTERIZATION_EXTENSION_NAME,
                                             VK_EXT_PROVOKING_VERTEX_EXTENSION_NAME,
                                             VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME,
                                             VK_KHR_VERTEX_ATTRIBUTE_DIVISOR_EXTENSION_NAME, NULL};
    VkPhysicalDeviceLineRasterizationFeatures lines = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_LINE_RASTERIZATION_FEATURES, NULL, 1, 1, 1, 1, 1, 1};
    VkPhysicalDeviceProvokingVertexFeaturesEXT provoking = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROVOKING_VERTEX_FEATURES_EXT, &lines, 1, 1};
    VkPhysicalDeviceTransformFeedbackFeaturesEXT feedback = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT, &provoking, 1, 1};
    VkPhysicalDeviceVertexAttributeDivisorFeatures divisors = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VERTEX_ATTRIBUTE_DIVISOR_FEATURES, &feedback, 1, 1};

    (void)state;
    canvas.client = client_open(
        &(struct client_options){.extensions = extensions, .features = &divisors, .robust = true});
    canvas.image = client_create_image(
        canvas.client, &(struct client_image_info){VK_FORMAT_R32G32B32A32_SFLOAT, CANVAS_SIZE,
                                                   CANVAS_SIZE, .layers = CANVAS_LAYERS});
    return 0;
}

int canvas_close(void **state)
{
    (void)state;
    client_close(canvas.client);
    return 0;
}

struct canvas_vertex canvas_at(float x, float y, float value)
{
    return (struct canvas_vertex){
        x * 2 / CANVAS_SIZE - 1, y * 2 / CANVAS_SIZE - 1, 0.5f, 1, value, 1, 1, 1};
}

struct adjustment {
    const struct canvas_style *style;
    VkPipelineRasterizationLineStateCreateInfo lines;
    VkPipelineRasterizationProvokingVertexStateCreateInfoEXT provoking;
};

static void adjust(VkGraphicsPipelineCreateInfo *info, void *context)
{
    struct adjustment *adjustment = context;
    const struct canvas_style *style = adjustment->style;
    VkPipelineRasterizationStateCreateInfo *rasterization = (void *)info->pRasterizationState;
    VkPipelineColorBlendAttachmentState *blend = (void *)info->pColorBlendState->pAttachments;
    VkPipelineViewportStateCreateInfo *viewports = (void *)info->pViewportState;

    adjustment->lines = (VkPipelineRasterizationLineStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO,
        .lineRasterizationMode = style->line_mode,
        .stippledLineEnable = style->stipple_factor != 0,
        .lineStippleFactor = style->stipple_factor,
        .lineStipplePattern = style->stipple_pattern,
    };
    adjustment->provoking = (VkPipelineRasterizationProvokingVertexStateCreateInfoEXT){
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT,
        &adjustment->lines, style->provoking_last};
    rasterization->pNext = &adjustment->provoking;
    rasterization->polygonMode = style->polygon_mode;
    rasterization->depthClampEnable = style->depth_clamp;
    rasterization->rasterizerDiscardEnable = style->rasterizer_discard;
    rasterization->depthBiasEnable = style->depth_bias_slope != 0;
    rasterization->depthBiasSlopeFactor = style->depth_bias_slope;
    rasterization->lineWidth = style->line_width ? style->line_width : 1;

    blend->blendEnable = !style->overwrite;
    blend->srcColorBlendFactor = blend->dstColorBlendFactor = VK_BLEND_FACTOR_ONE;
    blend->srcAlphaBlendFactor = blend->dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE;

    ((VkPipelineInputAssemblyStateCreateInfo *)info->pInputAssemblyState)->topology =
        style->topology;
    if (style->patch_size)
        ((VkPipelineTessellationStateCreateInfo *)info->pTessellationState)->patchControlPoints =
            style->patch_size;
    if (style->viewport_count)
        viewports->viewportCount = viewports->scissorCount = style->viewport_count;
    if (style->vertex_input)
        info->pVertexInputState = style->vertex_input;
}

VkCommandBuffer canvas_begin(const struct canvas_style *style, const struct canvas_vertex *vertices,
                             uint32_t count)
{
    struct client_image image = canvas.image;
    struct client_target target = {.colors = {&image}, .view_mask = style->view_mask};
    VkBool32 shows_point_coord = style->output == CANVAS_POINT_COORD;
    struct client_graphics_info info = {
        .vertex = style->vertex.words ? style->vertex : CLIENT_SHADER(canvas_vert),
        .control = style->control,
        .evaluation = style->evaluation,
        .geometry = style->geometry,
        .fragment = style->output == CANVAS_VALUES ? CLIENT_SHADER(values_frag)
                                                   : CLIENT_SHADER(built_ins_frag),
        .specialization =
            &(VkSpecializationInfo){1, &(VkSpecializationMapEntry){.size = sizeof(VkBool32)},
                                    sizeof(VkBool32), &shows_point_coord},
        .target = &target,
        .attributes = {VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT},
        .cull_mode = style->cull_mode,
        .adjust = adjust,
        .context = &(struct adjustment){style},
    };
    struct client_program program = client_create_graphics(canvas.client, &info);
    VkCommandBuffer commands = client_begin(canvas.client);

    image.info.layers = style->one_layer ? 1 : CANVAS_LAYERS;
    client_begin_rendering(commands, &target);
    client_bind(commands, &program);
    if (vertices) {
        struct client_buffer buffer =
            client_create_buffer(canvas.client, count * sizeof(*vertices), vertices);

        vkCmdBindVertexBuffers(commands, 0, 1, &buffer.handle, &(VkDeviceSize){0});
    }
    return commands;
}

void canvas_finish(VkCommandBuffer commands)
{
    vkCmdEndRendering(commands);
    client_finish(canvas.client, commands);
    client_read_image(canvas.client, &canvas.image, 0, 0, canvas.layers, sizeof(canvas.layers));
}

void canvas_draw(const struct canvas_style *style, const struct canvas_vertex *vertices,
                 uint32_t count)
{
    VkCommandBuffer commands = canvas_begin(style, vertices, count);

    vkCmdDraw(commands, count, style->instance_count ? style->instance_count : 1, 0, 0);
    canvas_finish(commands);
}

double canvas_total(void)
{
    double total = 0;

    FOR_EACH_PIXEL (x, y)
        total += canvas_pixel(x, y)->count;
    return total;
}
