/* Records and submits the runs of commands that every program needs. */
#include "client/client.h"

VkCommandBuffer client_begin(struct client *client)
{
    VkCommandBufferAllocateInfo allocate = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = client->command_pool,
        .commandBufferCount = 1,
    };
    VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    VkCommandBuffer commands;

    CLIENT_CHECK(vkAllocateCommandBuffers(client->device, &allocate, &commands));
    CLIENT_CHECK(vkBeginCommandBuffer(commands, &begin));
    return commands;
}

void client_submit(struct client *client, VkCommandBuffer commands)
{
    VkSubmitInfo submit = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .commandBufferCount = 1,
        .pCommandBuffers = &commands,
    };

    CLIENT_CHECK(vkQueueSubmit(client->queue, 1, &submit, client->fence));
    CLIENT_CHECK(vkWaitForFences(client->device, 1, &client->fence, VK_TRUE, UINT64_MAX));
    CLIENT_CHECK(vkResetFences(client->device, 1, &client->fence));
}

void client_finish(struct client *client, VkCommandBuffer commands)
{
    client_barrier(commands);
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    client_submit(client, commands);
    vkFreeCommandBuffers(client->device, client->command_pool, 1, &commands);
}

void client_bind(VkCommandBuffer commands, const struct client_program *program)
{
    vkCmdBindPipeline(commands, program->bind_point, program->pipeline);
    if (program->set)
        vkCmdBindDescriptorSets(commands, program->bind_point, program->layout, 0, 1, &program->set,
                                0, NULL);
}

void client_push(VkCommandBuffer commands, const struct client_program *program, const void *values,
                 uint32_t size)
{
    vkCmdPushConstants(commands, program->layout, VK_SHADER_STAGE_ALL, 0, size, values);
}

static VkRenderingAttachmentInfo describe_attachment(const struct client_image *image, bool load,
                                                     VkClearValue clear_value)
{
    return (VkRenderingAttachmentInfo){
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = image->view,
        .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .loadOp = load ? VK_ATTACHMENT_LOAD_OP_LOAD : VK_ATTACHMENT_LOAD_OP_CLEAR,
        .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
        .clearValue = clear_value,
    };
}

void client_begin_rendering(VkCommandBuffer commands, const struct client_target *target)
{
    const struct client_image *first = target->colors[0] ? target->colors[0] : target->depth;
    VkRenderingAttachmentInfo colors[CLIENT_MAX_COLORS], depth;
    VkRenderingInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
        .pNext = target->chain,
        .flags = target->flags,
        .renderArea.extent = {first->info.width, first->info.height},
        .layerCount = first->info.layers,
        .viewMask = target->view_mask,
        .pColorAttachments = colors,
    };

    for (uint32_t i = 0; i < CLIENT_MAX_COLORS && target->colors[i]; i++) {
        colors[info.colorAttachmentCount++] = describe_attachment(
            target->colors[i], target->load, (VkClearValue){.color = target->clear_color});
    }
    if (target->resolve || target->resolves_in_place)
        colors[0].resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
    if (target->resolve) {
        colors[0].resolveImageView = target->resolve->view;
        colors[0].resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL;
    }
    if (target->depth) {
        depth = describe_attachment(target->depth, target->load,
                                    (VkClearValue){.depthStencil.depth = 1});
        if (target->resolves_in_place)
            depth.resolveMode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
        if (target->depth->aspects & VK_IMAGE_ASPECT_DEPTH_BIT)
            info.pDepthAttachment = &depth;
        if (target->depth->aspects & VK_IMAGE_ASPECT_STENCIL_BIT)
            info.pStencilAttachment = &depth;
    }
    client_set_viewport(commands, first);
    vkCmdBeginRendering(commands, &info);
}

void client_set_viewport(VkCommandBuffer commands, const struct client_image *image)
{
    VkViewport viewport = {0, 0, image->info.width, image->info.height, 0, 1};
    VkRect2D scissor = {.extent = {image->info.width, image->info.height}};

    vkCmdSetViewport(commands, 0, 1, &viewport);
    vkCmdSetScissor(commands, 0, 1, &scissor);
}

void client_barrier(VkCommandBuffer commands)
{
    VkMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
    };

    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1,
                         &barrier, 0, NULL, 0, NULL);
}

void client_generate_mips(VkCommandBuffer commands, const struct client_image *image)
{
    VkOffset3D size = {image->info.width, image->info.height, 1};

    for (uint32_t level = 1; level < image->info.levels; level++) {
        VkOffset3D half = {size.x > 1 ? size.x / 2 : 1, size.y > 1 ? size.y / 2 : 1, 1};
        VkImageBlit blit = {
            .srcSubresource = {image->aspects, level - 1, 0, image->info.layers},
            .srcOffsets[1] = size,
            .dstSubresource = {image->aspects, level, 0, image->info.layers},
            .dstOffsets[1] = half,
        };

        client_barrier(commands);
        vkCmdBlitImage(commands, image->handle, VK_IMAGE_LAYOUT_GENERAL, image->handle,
                       VK_IMAGE_LAYOUT_GENERAL, 1, &blit, VK_FILTER_LINEAR);
        size = half;
    }
}
