/* Pipelines, each with its layout and its descriptor set. */
#include "client/client.h"

#define GRAPHICS_STAGES 8

static uint32_t count_resources(const struct client_resource *resources)
{
    uint32_t count = 0;

    while (count < CLIENT_MAX_RESOURCES && (resources[count].type || resources[count].sampler))
        count++;
    return count;
}

static void write_descriptor(const struct client *client, VkDescriptorSet set, uint32_t binding,
                             const struct client_resource *resource)
{
    VkDescriptorBufferInfo buffer = {resource->buffer, 0, VK_WHOLE_SIZE};
    VkDescriptorImageInfo image = {resource->sampler, resource->view, VK_IMAGE_LAYOUT_GENERAL};
    VkWriteDescriptorSetAccelerationStructureKHR structure = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR, NULL, 1,
        &resource->structure};
    VkWriteDescriptorSet write = {
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .pNext = resource->structure ? &structure : NULL,
        .dstSet = set,
        .dstBinding = binding,
        .descriptorCount = 1,
        .descriptorType = resource->type,
        .pImageInfo = &image,
        .pBufferInfo = &buffer,
        .pTexelBufferView = &resource->texel_buffer,
    };

    vkUpdateDescriptorSets(client->device, 1, &write, 0, NULL);
}

static VkDescriptorSet create_set(struct client *client, VkDescriptorSetLayout layout,
                                  const struct client_resource *resources, uint32_t count)
{
    VkDescriptorPoolSize sizes[CLIENT_MAX_RESOURCES];
    VkDescriptorPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .maxSets = 1,
        .poolSizeCount = count,
        .pPoolSizes = sizes,
    };
    VkDescriptorSetAllocateInfo allocate = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .descriptorSetCount = 1,
        .pSetLayouts = &layout,
    };
    VkDescriptorSet set;

    for (uint32_t i = 0; i < count; i++)
        sizes[i] = (VkDescriptorPoolSize){resources[i].type, 1};
    CLIENT_CHECK(vkCreateDescriptorPool(client->device, &pool, NULL, &allocate.descriptorPool));
    client_own(client, VK_OBJECT_TYPE_DESCRIPTOR_POOL, allocate.descriptorPool);
    CLIENT_CHECK(vkAllocateDescriptorSets(client->device, &allocate, &set));
    for (uint32_t i = 0; i < count; i++)
        write_descriptor(client, set, i, &resources[i]);
    return set;
}

struct client_program client_create_layout(struct client *client, VkPipelineBindPoint bind_point,
                                           const struct client_resource *resources)
{
    struct client_program program = {.bind_point = bind_point};
    uint32_t count = count_resources(resources);
    VkDescriptorSetLayoutBinding bindings[CLIENT_MAX_RESOURCES];
    VkDescriptorSetLayoutCreateInfo set_layout = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .bindingCount = count,
        .pBindings = bindings,
    };
    VkPipelineLayoutCreateInfo layout = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = 1,
        .pSetLayouts = &program.set_layout,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &(VkPushConstantRange){VK_SHADER_STAGE_ALL, 0, CLIENT_PUSH_BYTES},
    };

    for (uint32_t i = 0; i < count; i++) {
        bool is_input = resources[i].type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;

        bindings[i] = (VkDescriptorSetLayoutBinding){
            i, resources[i].type, 1, is_input ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_ALL};
    }
    CLIENT_CHECK(
        vkCreateDescriptorSetLayout(client->device, &set_layout, NULL, &program.set_layout));
    client_own(client, VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT, program.set_layout);
    CLIENT_CHECK(vkCreatePipelineLayout(client->device, &layout, NULL, &program.layout));
    client_own(client, VK_OBJECT_TYPE_PIPELINE_LAYOUT, program.layout);
    if (count)
        program.set = create_set(client, program.set_layout, resources, count);
    return program;
}

VkPipelineShaderStageCreateInfo client_create_stage(struct client *client,
                                                    VkShaderStageFlagBits stage,
                                                    struct client_shader shader,
                                                    const VkSpecializationInfo *specialization)
{
    VkShaderModuleCreateInfo module = {
        .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
        .codeSize = shader.size,
        .pCode = shader.words,
    };
    VkPipelineShaderStageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
        .stage = stage,
        .pName = "main",
        .pSpecializationInfo = specialization,
    };

    CLIENT_CHECK(vkCreateShaderModule(client->device, &module, NULL, &info.module));
    client_own(client, VK_OBJECT_TYPE_SHADER_MODULE, info.module);
    return info;
}

struct client_program client_create_compute(struct client *client,
                                            const struct client_compute_info *info)
{
    struct client_program program =
        client_create_layout(client, VK_PIPELINE_BIND_POINT_COMPUTE, info->resources);
    VkComputePipelineCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = client_create_stage(client, VK_SHADER_STAGE_COMPUTE_BIT, info->shader,
                                     info->specialization),
        .layout = program.layout,
    };
    VkPipelineShaderStageRequiredSubgroupSizeCreateInfo required = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO,
        .requiredSubgroupSize = info->subgroup_size,
    };

    create.stage.pNext = info->subgroup_size ? &required : NULL;
    CLIENT_CHECK(
        vkCreateComputePipelines(client->device, NULL, 1, &create, NULL, &program.pipeline));
    client_own(client, VK_OBJECT_TYPE_PIPELINE, program.pipeline);
    return program;
}

/* Everything that a VkGraphicsPipelineCreateInfo points to. */
struct graphics_states {
    VkPipelineShaderStageCreateInfo stages[GRAPHICS_STAGES];
    uint32_t stage_count;
    VkVertexInputBindingDescription binding;
    VkVertexInputAttributeDescription attributes[CLIENT_MAX_RESOURCES];
    VkPipelineVertexInputStateCreateInfo vertex_input;
    VkPipelineInputAssemblyStateCreateInfo assembly;
    VkPipelineTessellationStateCreateInfo tessellation;
    VkPipelineViewportStateCreateInfo viewport;
    VkPipelineRasterizationStateCreateInfo rasterization;
    VkPipelineMultisampleStateCreateInfo multisample;
    VkPipelineDepthStencilStateCreateInfo depth_stencil;
    VkPipelineColorBlendAttachmentState blends[CLIENT_MAX_COLORS];
    VkPipelineColorBlendStateCreateInfo blend;
    VkDynamicState dynamic_states[2];
    VkPipelineDynamicStateCreateInfo dynamic;
    VkFormat color_formats[CLIENT_MAX_COLORS];
    VkPipelineRenderingCreateInfo rendering;
};

static void describe_stages(struct client *client, const struct client_graphics_info *info,
                            struct graphics_states *states)
{
    /* By the bit of the stage. */
    const struct client_shader shaders[GRAPHICS_STAGES] = {
        info->vertex,   info->control, info->evaluation, info->geometry,
        info->fragment, {0},           info->task,       info->mesh};

    for (uint32_t i = 0; i < GRAPHICS_STAGES; i++) {
        if (shaders[i].words)
            states->stages[states->stage_count++] =
                client_create_stage(client, 1 << i, shaders[i], info->specialization);
    }
}

static void describe_geometry(const struct client_graphics_info *info,
                              struct graphics_states *states)
{
    const uint32_t formats_per_width = VK_FORMAT_R32G32_SFLOAT - VK_FORMAT_R32_SFLOAT;
    uint32_t count = 0;

    for (; count < CLIENT_MAX_RESOURCES && info->attributes[count]; count++) {
        VkFormat format = info->attributes[count];

        states->attributes[count] =
            (VkVertexInputAttributeDescription){count, 0, format, states->binding.stride};
        states->binding.stride += 4 * (1 + (format - VK_FORMAT_R32_UINT) / formats_per_width);
    }
    states->vertex_input = (VkPipelineVertexInputStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .vertexBindingDescriptionCount = count > 0,
        .pVertexBindingDescriptions = &states->binding,
        .vertexAttributeDescriptionCount = count,
        .pVertexAttributeDescriptions = states->attributes,
    };
    states->assembly = (VkPipelineInputAssemblyStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
        .topology = info->control.words ? VK_PRIMITIVE_TOPOLOGY_PATCH_LIST
                                        : VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST,
    };
    states->tessellation = (VkPipelineTessellationStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO,
        .patchControlPoints = 3,
    };
    states->viewport = (VkPipelineViewportStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
        .viewportCount = 1,
        .scissorCount = 1,
    };
    states->rasterization = (VkPipelineRasterizationStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
        .cullMode = info->cull_mode,
        .lineWidth = 1,
    };
    states->dynamic_states[0] = VK_DYNAMIC_STATE_VIEWPORT;
    states->dynamic_states[1] = VK_DYNAMIC_STATE_SCISSOR;
    states->dynamic = (VkPipelineDynamicStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
        .dynamicStateCount = 2,
        .pDynamicStates = states->dynamic_states,
    };
}

static VkFormat format_with_aspect(const struct client_image *image, VkImageAspectFlags aspect)
{
    return image && image->aspects & aspect ? image->info.format : VK_FORMAT_UNDEFINED;
}

static void describe_output(const struct client_graphics_info *info, struct graphics_states *states)
{
    const struct client_target *target = info->target;
    uint32_t count = 0;

    for (; count < CLIENT_MAX_COLORS && target->colors[count]; count++) {
        states->color_formats[count] = target->colors[count]->info.format;
        states->blends[count] = (VkPipelineColorBlendAttachmentState){
            .blendEnable = info->blend,
            .srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA,
            .dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
            .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
            .dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
            .colorWriteMask = 0xf,
        };
    }
    states->blend = (VkPipelineColorBlendStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
        .attachmentCount = count,
        .pAttachments = states->blends,
    };
    states->multisample = (VkPipelineMultisampleStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
        .rasterizationSamples = (count ? target->colors[0] : target->depth)->info.samples,
    };
    states->depth_stencil = (VkPipelineDepthStencilStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
        .depthTestEnable = target->depth != NULL,
        .depthWriteEnable = target->depth != NULL,
        .depthCompareOp = VK_COMPARE_OP_LESS,
    };
    states->rendering = (VkPipelineRenderingCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
        .viewMask = target->view_mask,
        .colorAttachmentCount = count,
        .pColorAttachmentFormats = states->color_formats,
        .depthAttachmentFormat = format_with_aspect(target->depth, VK_IMAGE_ASPECT_DEPTH_BIT),
        .stencilAttachmentFormat = format_with_aspect(target->depth, VK_IMAGE_ASPECT_STENCIL_BIT),
    };
}

struct client_program client_create_graphics(struct client *client,
                                             const struct client_graphics_info *info)
{
    struct client_program program =
        client_create_layout(client, VK_PIPELINE_BIND_POINT_GRAPHICS, info->resources);
    struct graphics_states states = {0};

    describe_stages(client, info, &states);
    describe_geometry(info, &states);
    describe_output(info, &states);

    VkGraphicsPipelineCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .pNext = &states.rendering,
        .stageCount = states.stage_count,
        .pStages = states.stages,
        .pVertexInputState = &states.vertex_input,
        .pInputAssemblyState = &states.assembly,
        .pTessellationState = &states.tessellation,
        .pViewportState = &states.viewport,
        .pRasterizationState = &states.rasterization,
        .pMultisampleState = &states.multisample,
        .pDepthStencilState = &states.depth_stencil,
        .pColorBlendState = &states.blend,
        .pDynamicState = &states.dynamic,
        .layout = program.layout,
    };
    if (info->adjust)
        info->adjust(&create, info->context);
    CLIENT_CHECK(
        vkCreateGraphicsPipelines(client->device, NULL, 1, &create, NULL, &program.pipeline));
    client_own(client, VK_OBJECT_TYPE_PIPELINE, program.pipeline);
    return program;
}
