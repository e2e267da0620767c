#include "presenter.h"

#include <stdlib.h>

struct presenter presenter_open(const char *surface_extension)
{
    VkPhysicalDevicePresentIdFeaturesKHR ids = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_ID_FEATURES_KHR, NULL, VK_TRUE};
    VkPhysicalDevicePresentWaitFeaturesKHR waits = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_WAIT_FEATURES_KHR, &ids, VK_TRUE};
    VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT maintenance = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT, &waits, VK_TRUE};
    struct client_options options = {
        .instance_extensions =
            (const char *[]){"VK_KHR_surface", "VK_KHR_get_surface_capabilities2",
                             "VK_EXT_surface_maintenance1", "VK_EXT_swapchain_colorspace",
                             surface_extension, NULL},
        .extensions = (const char *[]){"VK_KHR_swapchain", "VK_KHR_swapchain_mutable_format",
                                       "VK_EXT_swapchain_maintenance1", "VK_KHR_present_id",
                                       "VK_KHR_present_wait", NULL},
        .features = &maintenance,
    };
    struct presenter presenter = {client_open(&options), .format = VK_FORMAT_B8G8R8A8_UNORM};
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
    VkDevice device = presenter->client->device;
    VkSwapchainCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
        .pNext = &(VkImageFormatListCreateInfo){VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO,
                                                NULL, 1, &presenter->format},
        .flags = VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR,
        .surface = presenter->surface,
        .minImageCount = 3,
        .imageFormat = presenter->format,
        .imageColorSpace = presenter->color_space,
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
    uint32_t count = extent.width * extent.height, *pixels = malloc(count * sizeof(*pixels));
    bool is_srgb = presenter->format == VK_FORMAT_B8G8R8A8_SRGB ||
                   presenter->format == VK_FORMAT_R8G8B8A8_SRGB ||
                   presenter->color_space == VK_COLOR_SPACE_EXTENDED_SRGB_LINEAR_EXT;
    struct client_image source = client_create_image(
        presenter->client,
        &(struct client_image_info){is_srgb ? VK_FORMAT_B8G8R8A8_SRGB : VK_FORMAT_B8G8R8A8_UNORM,
                                    extent.width, extent.height});
    VkImageSubresourceLayers color = {VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 1};
    VkOffset3D end = {(int32_t)extent.width, (int32_t)extent.height, 1};

    for (uint32_t i = 0; pixels && i < count; i++)
        pixels[i] = frame_pixel(frame, i % extent.width, i / extent.width);
    client_write_image(presenter->client, &source, 0, 0, pixels, count * sizeof(*pixels));
    free(pixels);

    VkCommandBuffer commands = client_begin(presenter->client);
    change_layout(commands, image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    vkCmdBlitImage(commands, source.handle, VK_IMAGE_LAYOUT_GENERAL, image, VK_IMAGE_LAYOUT_GENERAL,
                   1, &(VkImageBlit){color, {{0}, end}, color, {{0}, end}}, VK_FILTER_NEAREST);
    change_layout(commands, image, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    return commands;
}

VkResult presenter_draw(struct presenter *presenter, uint32_t frame, uint32_t *index)
{
    struct client *client = presenter->client;

    VkResult result = vkAcquireNextImageKHR(client->device, presenter->swapchain, UINT64_MAX,
                                            VK_NULL_HANDLE, client->fence, index);
    if (result != VK_SUCCESS)
        return result;
    CLIENT_CHECK(vkWaitForFences(client->device, 1, &client->fence, VK_TRUE, UINT64_MAX));
    CLIENT_CHECK(vkResetFences(client->device, 1, &client->fence));

    VkSubmitInfo submit = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .commandBufferCount = 1,
        .pCommandBuffers =
            (VkCommandBuffer[]){record_frame(presenter, presenter->images[*index], frame)},
        .signalSemaphoreCount = 1,
        .pSignalSemaphores = &presenter->drawn,
    };

    return vkQueueSubmit(client->queue, 1, &submit, VK_NULL_HANDLE);
}

VkResult presenter_present(struct presenter *presenter, uint32_t index)
{
    VkPresentInfoKHR present = {
        .sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
        .pNext = presenter->chain,
        .waitSemaphoreCount = 1,
        .pWaitSemaphores = &presenter->drawn,
        .swapchainCount = 1,
        .pSwapchains = &presenter->swapchain,
        .pImageIndices = &index,
    };

    return vkQueuePresentKHR(presenter->client->queue, &present);
}

VkResult presenter_show(struct presenter *presenter, uint32_t frame)
{
    uint32_t index;
    VkResult result = presenter_draw(presenter, frame, &index);

    if (result == VK_SUCCESS)
        result = presenter_present(presenter, index);
    CLIENT_CHECK(vkQueueWaitIdle(presenter->client->queue));
    return result;
}

VkEvent presenter_block_queue(struct presenter *presenter)
{
    struct client *client = presenter->client;
    VkEventCreateInfo info = {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    VkCommandBuffer commands = client_begin(client);
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1,
                           .pCommandBuffers = &commands};
    VkEvent event;

    CLIENT_CHECK(vkCreateEvent(client->device, &info, NULL, &event));
    client_own(client, VK_OBJECT_TYPE_EVENT, event);
    vkCmdWaitEvents(commands, 1, &event, VK_PIPELINE_STAGE_HOST_BIT,
                    VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, NULL, 0, NULL, 0, NULL);
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    CLIENT_CHECK(vkQueueSubmit(client->queue, 1, &submit, VK_NULL_HANDLE));
    return event;
}

VkResult presenter_show_until_error(struct presenter *presenter)
{
    VkResult result = VK_SUCCESS;

    for (uint32_t frame = 0; frame < 8 && result == VK_SUCCESS; frame++)
        result = presenter_show(presenter, frame);
    return result;
}

struct presenter presenter_open_headless(VkExtent2D extent)
{
    struct presenter presenter = presenter_open("VK_EXT_headless_surface");
    VkHeadlessSurfaceCreateInfoEXT info = {VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    VkInstance instance = presenter.client->instance;
    PFN_vkCreateHeadlessSurfaceEXT create = (PFN_vkCreateHeadlessSurfaceEXT)vkGetInstanceProcAddr(
        instance, "vkCreateHeadlessSurfaceEXT");

    CLIENT_CHECK(create(instance, &info, NULL, &presenter.surface));
    CLIENT_CHECK(presenter_resize(&presenter, extent, VK_PRESENT_MODE_FIFO_KHR));
    return presenter;
}
