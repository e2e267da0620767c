/* A pointer that Vulkan says to ignore may be anything, so each is read under its own condition. */
#include "icd/pipeline/graphics_pipeline.h"

#include "cache/shader_cache.h"
#include "icd/command/render_pass.h"

#define VERTEX_INPUT VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT
#define PRE_RASTERIZATION VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT
#define FRAGMENT_SHADER VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT
#define FRAGMENT_OUTPUT VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT
#define ALL_PARTS (VERTEX_INPUT | PRE_RASTERIZATION | FRAGMENT_SHADER | FRAGMENT_OUTPUT)

#define STATE_RANGE(first, last) ((SC_STATE_BIT(last) << 1) - SC_STATE_BIT(first))

static sc_state_set states_of_parts(VkGraphicsPipelineLibraryFlagsEXT parts)
{
    sc_state_set vertex_input = STATE_RANGE(VERTEX_ATTRIBUTES, PRIMITIVE_RESTART);
    sc_state_set geometry = SC_STATE_BIT(SAMPLES) - 1;
    sc_state_set fragment_shader = STATE_RANGE(DEPTH_TEST, SHADING_RATE);

    return (parts & VERTEX_INPUT ? vertex_input : 0) |
           (parts & PRE_RASTERIZATION ? geometry & ~vertex_input : 0) |
           (parts & FRAGMENT_SHADER ? fragment_shader : 0) |
           (parts & FRAGMENT_OUTPUT ? SC_ALL_STATES & ~geometry & ~fragment_shader : 0);
}

static void read_vertex_input(struct sc_geometry_state *state,
                              const VkPipelineVertexInputStateCreateInfo *info)
{
    const VkPipelineVertexInputDivisorStateCreateInfo *divisors =
        SC_FIND(info->pNext, VkPipelineVertexInputDivisorStateCreateInfo);

    for (uint32_t i = 0; i < info->vertexBindingDescriptionCount; i++) {
        const VkVertexInputBindingDescription *binding = &info->pVertexBindingDescriptions[i];

        state->strides[binding->binding] = binding->stride;
        state->rates[binding->binding].per_instance =
            binding->inputRate == VK_VERTEX_INPUT_RATE_INSTANCE;
    }
    for (uint32_t i = 0; i < info->vertexAttributeDescriptionCount; i++) {
        const VkVertexInputAttributeDescription *attribute = &info->pVertexAttributeDescriptions[i];

        state->attributes[attribute->location] =
            (struct sc_vertex_attribute){attribute->format, attribute->binding, attribute->offset};
    }
    for (uint32_t i = 0; divisors && i < divisors->vertexBindingDivisorCount; i++)
        state->rates[divisors->pVertexBindingDivisors[i].binding].divisor =
            divisors->pVertexBindingDivisors[i].divisor;
}

static void read_tessellation(struct sc_geometry_state *state,
                              const VkPipelineTessellationStateCreateInfo *info)
{
    const VkPipelineTessellationDomainOriginStateCreateInfo *origin =
        SC_FIND(info->pNext, VkPipelineTessellationDomainOriginStateCreateInfo);

    state->patch_control_points = info->patchControlPoints;
    if (origin)
        state->domain_origin = origin->domainOrigin;
}

static void read_exclusive_scissors(struct sc_geometry_state *state, sc_state_set dynamic,
                                    const VkPipelineViewportExclusiveScissorStateCreateInfoNV *info)
{
    for (uint32_t i = 0; i < SC_MIN(info->exclusiveScissorCount, SC_MAX_VIEWPORTS); i++) {
        state->exclusive_enables[i] = true;
        if (!(dynamic & SC_STATE_BIT(EXCLUSIVE_SCISSORS)))
            state->exclusive_scissors[i] = info->pExclusiveScissors[i];
    }
}

static void read_discard_rectangles(struct sc_geometry_state *state, sc_state_set dynamic,
                                    const VkPipelineDiscardRectangleStateCreateInfoEXT *info)
{
    state->discard_enable = info->discardRectangleCount;
    state->discard_mode = info->discardRectangleMode;
    state->discard_count = SC_MIN(info->discardRectangleCount, SC_MAX_DISCARD_RECTANGLES);
    for (uint32_t i = 0; !(dynamic & SC_STATE_BIT(DISCARD_RECTANGLES)) && i < state->discard_count;
         i++)
        state->discard_rectangles[i] = info->pDiscardRectangles[i];
}

static void read_viewports(struct sc_geometry_state *state, sc_state_set dynamic,
                           const VkPipelineViewportStateCreateInfo *info)
{
    const VkPipelineViewportDepthClipControlCreateInfoEXT *clip_control =
        SC_FIND(info->pNext, VkPipelineViewportDepthClipControlCreateInfoEXT);
    const VkPipelineViewportExclusiveScissorStateCreateInfoNV *exclusive =
        SC_FIND(info->pNext, VkPipelineViewportExclusiveScissorStateCreateInfoNV);
    const VkPipelineViewportDepthClampControlCreateInfoEXT *clamp =
        SC_FIND(info->pNext, VkPipelineViewportDepthClampControlCreateInfoEXT);

    state->viewport_count = SC_MIN(info->viewportCount, SC_MAX_VIEWPORTS);
    if (!(dynamic & SC_STATE_BIT(VIEWPORTS))) {
        for (uint32_t i = 0; i < state->viewport_count; i++)
            state->viewports[i] = info->pViewports[i];
    }
    if (!(dynamic & SC_STATE_BIT(SCISSORS))) {
        for (uint32_t i = 0; i < SC_MIN(info->scissorCount, SC_MAX_VIEWPORTS); i++)
            state->scissors[i] = info->pScissors[i];
    }
    state->negative_one_to_one = clip_control && clip_control->negativeOneToOne;
    if (clamp && !(dynamic & SC_STATE_BIT(DEPTH_CLAMP_MODE)) &&
        clamp->depthClampMode == VK_DEPTH_CLAMP_MODE_USER_DEFINED_RANGE_EXT) {
        state->depth_clamp_mode = clamp->depthClampMode;
        state->depth_clamp_range = *clamp->pDepthClampRange;
    }
    if (exclusive)
        read_exclusive_scissors(state, dynamic, exclusive);
}

static void read_rasterization(struct sc_geometry_state *state,
                               const VkPipelineRasterizationStateCreateInfo *info)
{
    const VkPipelineRasterizationDepthClipStateCreateInfoEXT *clip =
        SC_FIND(info->pNext, VkPipelineRasterizationDepthClipStateCreateInfoEXT);
    const VkPipelineRasterizationStateStreamCreateInfoEXT *stream =
        SC_FIND(info->pNext, VkPipelineRasterizationStateStreamCreateInfoEXT);
    const VkPipelineRasterizationProvokingVertexStateCreateInfoEXT *provoking =
        SC_FIND(info->pNext, VkPipelineRasterizationProvokingVertexStateCreateInfoEXT);
    const VkPipelineRasterizationLineStateCreateInfo *line =
        SC_FIND(info->pNext, VkPipelineRasterizationLineStateCreateInfo);
    const VkDepthBiasRepresentationInfoEXT *bias =
        SC_FIND(info->pNext, VkDepthBiasRepresentationInfoEXT);
    const VkPipelineRasterizationConservativeStateCreateInfoEXT *conservative =
        SC_FIND(info->pNext, VkPipelineRasterizationConservativeStateCreateInfoEXT);

    state->rasterizer_discard = info->rasterizerDiscardEnable;
    state->depth_clamp = info->depthClampEnable;
    state->polygon_mode = info->polygonMode;
    state->cull_mode = info->cullMode;
    state->front_face = info->frontFace;
    state->depth_bias_enable = info->depthBiasEnable;
    state->depth_bias = (struct sc_depth_bias){info->depthBiasConstantFactor, info->depthBiasClamp,
                                               info->depthBiasSlopeFactor};
    state->line_width = info->lineWidth;
    if (clip)
        state->depth_clip = clip->depthClipEnable ? SC_DEPTH_CLIP_ON : SC_DEPTH_CLIP_OFF;
    if (stream)
        state->rasterization_stream = stream->rasterizationStream;
    if (provoking)
        state->provoking_vertex = provoking->provokingVertexMode;
    if (bias)
        state->depth_bias_unit =
            (struct sc_bias_unit){bias->depthBiasRepresentation, bias->depthBiasExact};
    if (conservative) {
        state->conservative_mode = conservative->conservativeRasterizationMode;
        state->extra_overestimation = conservative->extraPrimitiveOverestimationSize;
    }
    if (line) {
        state->line_mode = line->lineRasterizationMode;
        state->line_stipple_enable = line->stippledLineEnable;
        state->line_stipple =
            (struct sc_line_stipple){line->lineStippleFactor, line->lineStipplePattern};
    }
}

static void read_sample_locations(struct sc_fragment_state *state, sc_state_set dynamic,
                                  const VkPipelineSampleLocationsStateCreateInfoEXT *info)
{
    state->sample_locations_enable = info->sampleLocationsEnable;
    if ((info->sampleLocationsEnable || dynamic & SC_STATE_BIT(SAMPLE_LOCATIONS_ENABLE)) &&
        !(dynamic & SC_STATE_BIT(SAMPLE_LOCATIONS)))
        state->sample_locations = sc_sample_pattern_of(&info->sampleLocationsInfo);
}

static void read_multisample(struct sc_fragment_state *state, sc_state_set dynamic,
                             const VkPipelineMultisampleStateCreateInfo *info)
{
    const VkPipelineSampleLocationsStateCreateInfoEXT *locations =
        SC_FIND(info->pNext, VkPipelineSampleLocationsStateCreateInfoEXT);

    state->samples = info->rasterizationSamples;
    state->sample_shading = info->sampleShadingEnable;
    state->min_sample_shading = info->minSampleShading;
    state->alpha_to_coverage = info->alphaToCoverageEnable;
    state->alpha_to_one = info->alphaToOneEnable;
    if (!(dynamic & SC_STATE_BIT(SAMPLE_MASK)) && info->pSampleMask)
        state->sample_mask = info->pSampleMask[0];
    if (locations)
        read_sample_locations(state, dynamic, locations);
}

static void read_depth_stencil(struct sc_fragment_state *state,
                               const VkPipelineDepthStencilStateCreateInfo *info)
{
    state->depth_test = info->depthTestEnable;
    state->depth_write = info->depthWriteEnable;
    state->depth_compare = info->depthCompareOp;
    state->depth_bounds_test = info->depthBoundsTestEnable;
    state->depth_bounds[0] = info->minDepthBounds;
    state->depth_bounds[1] = info->maxDepthBounds;
    state->stencil_test = info->stencilTestEnable;
    state->ordered_depth_stencil_reads =
        info->flags &
        (VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_DEPTH_ACCESS_BIT_EXT |
         VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_STENCIL_ACCESS_BIT_EXT);
    for (int face = 0; face < 2; face++) {
        const VkStencilOpState *stencil = face == 0 ? &info->front : &info->back;

        state->stencil_ops[face] = (struct sc_stencil_ops){
            stencil->failOp, stencil->passOp, stencil->depthFailOp, stencil->compareOp};
        state->stencil_compare_mask[face] = stencil->compareMask;
        state->stencil_write_mask[face] = stencil->writeMask;
        state->stencil_reference[face] = stencil->reference;
    }
}

static void read_color_blend(struct sc_fragment_state *state, sc_state_set dynamic,
                             const VkPipelineColorBlendStateCreateInfo *info)
{
    const sc_state_set per_attachment = STATE_RANGE(BLEND_ENABLE, COLOR_WRITE_MASKS);
    const VkPipelineColorWriteCreateInfoEXT *writes =
        SC_FIND(info->pNext, VkPipelineColorWriteCreateInfoEXT);
    const VkPipelineColorBlendAdvancedStateCreateInfoEXT *advanced =
        SC_FIND(info->pNext, VkPipelineColorBlendAdvancedStateCreateInfoEXT);

    state->logic_op_enable = info->logicOpEnable;
    state->logic_op = info->logicOp;
    state->ordered_color_reads =
        info->flags &
        VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT;
    memcpy(state->blend_constants, info->blendConstants, sizeof(state->blend_constants));

    if (writes && !(dynamic & SC_STATE_BIT(COLOR_WRITE_ENABLE))) {
        for (uint32_t i = 0; i < SC_MIN(writes->attachmentCount, SC_MAX_COLOR_ATTACHMENTS); i++)
            state->color_write_enable[i] = writes->pColorWriteEnables[i];
    }
    for (uint32_t i = 0; advanced && i < SC_MAX_COLOR_ATTACHMENTS; i++)
        state->advanced_blends[i] =
            (struct sc_advanced_blend){!advanced->srcPremultiplied, !advanced->dstPremultiplied,
                                       .overlap = advanced->blendOverlap};
    if ((dynamic & per_attachment) == per_attachment)
        return;
    for (uint32_t i = 0; i < SC_MIN(info->attachmentCount, SC_MAX_COLOR_ATTACHMENTS); i++) {
        const VkPipelineColorBlendAttachmentState *blend = &info->pAttachments[i];

        state->blend_enable[i] = blend->blendEnable;
        state->blend_equations[i] = (VkColorBlendEquationEXT){
            blend->srcColorBlendFactor, blend->dstColorBlendFactor, blend->colorBlendOp,
            blend->srcAlphaBlendFactor, blend->dstAlphaBlendFactor, blend->alphaBlendOp};
        state->color_write_masks[i] = blend->colorWriteMask;
    }
}

/* The aspects that the pipeline's attachments have, as far as these parts can know. */
static VkImageAspectFlags attachment_aspects(const VkGraphicsPipelineCreateInfo *info,
                                             VkGraphicsPipelineLibraryFlagsEXT parts)
{
    const VkPipelineRenderingCreateInfo *rendering =
        SC_FIND(info->pNext, VkPipelineRenderingCreateInfo);
    struct sc_subpass_formats formats = {0};
    const VkFormat *colors = formats.colors;
    VkImageAspectFlags aspects = 0;

    if (info->renderPass) {
        formats = sc_subpass_formats(info->renderPass, info->subpass);
    } else if (!(parts & FRAGMENT_OUTPUT)) {
        return VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    } else if (rendering) {
        formats.color_count = rendering->colorAttachmentCount;
        formats.depth = rendering->depthAttachmentFormat;
        formats.stencil = rendering->stencilAttachmentFormat;
        colors = rendering->pColorAttachmentFormats;
    }
    for (uint32_t i = 0; i < formats.color_count; i++)
        aspects |= colors[i] ? VK_IMAGE_ASPECT_COLOR_BIT : 0;
    return aspects | (formats.depth ? VK_IMAGE_ASPECT_DEPTH_BIT : 0) |
           (formats.stencil ? VK_IMAGE_ASPECT_STENCIL_BIT : 0);
}

static bool always_discards(const struct sc_graphics_program *program)
{
    return program->fixed.geometry.rasterizer_discard &&
           !(program->dynamic & SC_STATE_BIT(RASTERIZER_DISCARD));
}

static void read_vertex_input_part(struct sc_graphics_program *program,
                                   const VkGraphicsPipelineCreateInfo *info)
{
    struct sc_geometry_state *state = &program->fixed.geometry;

    if (!(program->dynamic & SC_STATE_BIT(VERTEX_ATTRIBUTES)) && info->pVertexInputState)
        read_vertex_input(state, info->pVertexInputState);
    if (info->pInputAssemblyState) {
        state->topology = info->pInputAssemblyState->topology;
        state->primitive_restart = info->pInputAssemblyState->primitiveRestartEnable;
    }
}

static void read_pre_rasterization_part(struct sc_graphics_program *program,
                                        const VkGraphicsPipelineCreateInfo *info)
{
    const VkPipelineDiscardRectangleStateCreateInfoEXT *discard =
        SC_FIND(info->pNext, VkPipelineDiscardRectangleStateCreateInfoEXT);
    struct sc_geometry_state *state = &program->fixed.geometry;

    for (uint32_t i = 0; i < info->stageCount; i++) {
        if (info->pStages[i].stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT &&
            info->pTessellationState)
            read_tessellation(state, info->pTessellationState);
    }
    if (info->pRasterizationState)
        read_rasterization(state, info->pRasterizationState);
    if (!always_discards(program) && info->pViewportState)
        read_viewports(state, program->dynamic, info->pViewportState);
    if (discard)
        read_discard_rectangles(state, program->dynamic, discard);

    /* Rectangles that can't be turned on count as dynamic, so that a bind need not compare them. */
    if (!state->discard_enable && !(program->dynamic & SC_STATE_BIT(DISCARD_ENABLE)))
        program->dynamic |= SC_STATE_BIT(DISCARD_RECTANGLES);
    if (!state->exclusive_enables[0] && !(program->dynamic & SC_STATE_BIT(EXCLUSIVE_ENABLES)))
        program->dynamic |= SC_STATE_BIT(EXCLUSIVE_SCISSORS);
}

static void read_fragment_parts(struct sc_graphics_program *program,
                                const VkGraphicsPipelineCreateInfo *info,
                                VkGraphicsPipelineLibraryFlagsEXT parts)
{
    struct sc_fragment_state *state = &program->fixed.fragment;
    VkImageAspectFlags aspects = attachment_aspects(info, parts);
    const VkPipelineFragmentShadingRateStateCreateInfoKHR *rate =
        SC_FIND(info->pNext, VkPipelineFragmentShadingRateStateCreateInfoKHR);

    /* The part before rasterization has the same rate. */
    if ((parts & FRAGMENT_SHADER) && rate)
        state->shading_rate = (struct sc_shading_rate_state){
            rate->fragmentSize, rate->combinerOps[0], rate->combinerOps[1]};
    if ((parts & FRAGMENT_SHADER) && (aspects & ~VK_IMAGE_ASPECT_COLOR_BIT) &&
        info->pDepthStencilState)
        read_depth_stencil(state, info->pDepthStencilState);
    if (!(parts & FRAGMENT_OUTPUT))
        return;

    /* Where the fragment shader's part has multisample state too, the two must be equal. */
    if (info->pMultisampleState)
        read_multisample(state, program->dynamic, info->pMultisampleState);
    if ((aspects & VK_IMAGE_ASPECT_COLOR_BIT) && info->pColorBlendState)
        read_color_blend(state, program->dynamic, info->pColorBlendState);
}

static void link_library(struct sc_pipeline *pipeline, const struct sc_pipeline *library)
{
    sc_state_set states = states_of_parts(library->parts);

    pipeline->parts |= library->parts;
    pipeline->graphics.dynamic |= library->graphics.dynamic & states;
    sc_copy_states(&pipeline->graphics.fixed, &library->graphics.fixed, states);
    for (int stage = 0; stage < SC_GRAPHICS_STAGES; stage++) {
        if (!pipeline->shared_shaders[stage])
            pipeline->shared_shaders[stage] =
                sc_shared_shader_retain(library->shared_shaders[stage]);
    }
}

/* The parts that the create info itself describes. */
static VkGraphicsPipelineLibraryFlagsEXT own_parts(const VkGraphicsPipelineCreateInfo *info,
                                                   bool involves_libraries)
{
    const VkGraphicsPipelineLibraryCreateInfoEXT *library_info =
        SC_FIND(info->pNext, VkGraphicsPipelineLibraryCreateInfoEXT);

    if (library_info)
        return library_info->flags;
    return involves_libraries ? 0 : ALL_PARTS;
}

static bool has_mesh_shader(const struct sc_pipeline *pipeline,
                            const VkGraphicsPipelineCreateInfo *info,
                            VkGraphicsPipelineLibraryFlagsEXT parts)
{
    bool found = pipeline->shared_shaders[SC_STAGE_MESH];

    for (uint32_t i = 0; parts & PRE_RASTERIZATION && i < info->stageCount; i++)
        found |= info->pStages[i].stage == VK_SHADER_STAGE_MESH_BIT_EXT;
    return found;
}

VkShaderStageFlags sc_graphics_pipeline_init(struct sc_pipeline *pipeline,
                                             const VkGraphicsPipelineCreateInfo *info,
                                             VkPipelineCreateFlags2 flags)
{
    const VkPipelineLibraryCreateInfoKHR *libraries =
        SC_FIND(info->pNext, VkPipelineLibraryCreateInfoKHR);
    struct sc_graphics_program *program = &pipeline->graphics;

    sc_set_default_states(&program->fixed);
    for (uint32_t i = 0; libraries && i < libraries->libraryCount; i++)
        link_library(pipeline, sc_pipeline_from_handle(libraries->pLibraries[i]));

    VkGraphicsPipelineLibraryFlagsEXT parts =
        own_parts(info, pipeline->parts || (flags & VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR)) &
        ~pipeline->parts;
    pipeline->parts |= parts;

    for (uint32_t i = 0; parts && info->pDynamicState && i < info->pDynamicState->dynamicStateCount;
         i++)
        program->dynamic |=
            sc_states_of(info->pDynamicState->pDynamicStates[i]) & states_of_parts(parts);
    program->dynamic |= SC_STATE_BIT(COLOR_LOCATIONS);

    if (parts & VERTEX_INPUT && !has_mesh_shader(pipeline, info, parts))
        read_vertex_input_part(program, info);
    if (parts & PRE_RASTERIZATION)
        read_pre_rasterization_part(program, info);
    if (always_discards(program))
        parts &= ~(FRAGMENT_SHADER | FRAGMENT_OUTPUT);
    if (parts & (FRAGMENT_SHADER | FRAGMENT_OUTPUT))
        read_fragment_parts(program, info, parts);

    return (parts & PRE_RASTERIZATION ? (VK_SHADER_STAGE_FRAGMENT_BIT - 1) | SC_MESH_STAGE_BITS
                                      : 0) |
           (parts & FRAGMENT_SHADER ? VK_SHADER_STAGE_FRAGMENT_BIT : 0);
}
