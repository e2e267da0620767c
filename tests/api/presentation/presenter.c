#include "presenter.h"

struct presenter presenter_open(const char *surface_extension)
{
    struct presenter presenter = {client_open(&(struct client_options){
        .instance_extensions = (const char *[]){"VK_KHR_surface", surface_extension, NULL},
        .extensions = (const char *[]){"VK_KHR_swapchain", "VK_KHR_swapchain_mutable_format", NULL},
    })};
    VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};

    CLIENT_CHECK(vkCreateSemaphore(presenter.client->device, &info, NULL, &presenter.drawn));
    client_own(presenter.client, VK_OBJECT_TYPE_SEMAPHORE, presenter.drawn);
    return presenter;
}

void presenter_close(struct presenter *presenter)
{
    vkDestroySwapchainKHR(presenter->client->device, presenter->swapchain, NULL);
    vkDestroySurfaceKHR(presenter->client->instance, presenter->surface, NULL);
    client_close(presenter->client);
}

VkResult presenter_resize(struct presenter *presenter, VkExtent2D extent, VkPresentModeKHR mode)
{
    static const VkFormat formats[] = {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB};
    VkDevice device = presenter->client->device;
    VkSwapchainCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
        .pNext = &(VkImageFormatListCreateInfo){VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO,
                                                NULL, 2, formats},
        .flags = VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR,
        .surface = presenter->surface,
        .minImageCount = 3,
        .imageFormat = formats[0],
        .imageExtent = extent,
        .imageArrayLayers = 1,
        .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
        .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
        .presentMode = mode,
        .oldSwapchain = presenter->swapchain,
    };

    presenter->swapchain = VK_NULL_HANDLE;
    VkResult result = vkCreateSwapchainKHR(device, &info, NULL, &presenter->swapchain);
    vkDestroySwapchainKHR(device, info.oldSwapchain, NULL);
    if (result != VK_SUCCESS)
        return result;
    presenter->extent = extent;
    presenter->image_count = sizeof(presenter->images) / sizeof(presenter->images[0]);
    return vkGetSwapchainImagesKHR(device, presenter->swapchain, &presenter->image_count,
                                   presenter->images);
}

static void change_layout(VkCommandBuffer commands, VkImage image, VkImageLayout from,
                          VkImageLayout to)
{
    VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .oldLayout = from,
        .newLayout = to,
        .image = image,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1},
    };

    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 0, NULL, 1, &barrier);
}

static VkCommandBuffer record_frame(struct presenter *presenter, VkImage image, uint32_t frame)
{
    VkExtent2D extent = presenter->extent;
    struct client_buffer pixels =
        client_create_buffer(presenter->client, extent.width * extent.height * 4, NULL);
    VkBufferImageCopy whole = {
        .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 1},
        .imageExtent = {extent.width, extent.height, 1},
    };
    VkCommandBuffer commands = client_begin(presenter->client);

    for (uint32_t i = 0; i < extent.width * extent.height; i++)
        ((uint32_t *)pixels.data)[i] = frame_pixel(frame, i % extent.width, i / extent.width);
    change_layout(commands, image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    vkCmdCopyBufferToImage(commands, pixels.handle, image, VK_IMAGE_LAYOUT_GENERAL, 1, &whole);
    change_layout(commands, image, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    return commands;
}

VkResult presenter_show(struct presenter *presenter, uint32_t frame)
{
    struct client *client = presenter->client;
    uint32_t index;

    VkResult result = vkAcquireNextImageKHR(client->device, presenter->swapchain, UINT64_MAX,
                                            VK_NULL_HANDLE, client->fence, &index);
    if (result != VK_SUCCESS)
        return result;
    CLIENT_CHECK(vkWaitForFences(client->device, 1, &client->fence, VK_TRUE, UINT64_MAX));
    CLIENT_CHECK(vkResetFences(client->device, 1, &client->fence));

    VkSubmitInfo submit = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .commandBufferCount = 1,
        .pCommandBuffers =
            (VkCommandBuffer[]){record_frame(presenter, presenter->images[index], frame)},
        .signalSemaphoreCount = 1,
        .pSignalSemaphores = &presenter->drawn,
    };
    VkPresentInfoKHR present = {VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                NULL,
                                1,
                                &presenter->drawn,
                                1,
                                &presenter->swapchain,
                                &index};

    CLIENT_CHECK(vkQueueSubmit(client->queue, 1, &submit, VK_NULL_HANDLE));
    result = vkQueuePresentKHR(client->queue, &present);
    CLIENT_CHECK(vkQueueWaitIdle(client->queue));
    return result;
}

VkResult presenter_show_until_error(struct presenter *presenter)
{
    VkResult result = VK_SUCCESS;

    for (uint32_t frame = 0; frame < 8 && result == VK_SUCCESS; frame++)
        result = presenter_show(presenter, frame);
    return result;
}
