/* Binding images to memory, their own or a swapchain's. */
#include "icd/device/device.h"
#include "icd/resource/image.h"
#include "icd/resource/memory.h"
#include "icd/wsi/swapchain.h"

/*
 * Pages hold whole rows, so an image can't be split among instances by rectangles. Each device
 * takes all of it from the instance that would have its first texel.
 */
static void choose_instances(const VkBindImageMemoryDeviceGroupInfo *group, uint32_t device_count,
                             uint32_t indices[SC_MAX_DEVICES])
{
    for (uint32_t i = 0; i < device_count; i++)
        indices[i] = group && group->deviceIndexCount ? group->pDeviceIndices[i] : i;
    for (uint32_t i = 0; group && i < group->splitInstanceBindRegionCount; i++) {
        VkRect2D region = group->pSplitInstanceBindRegions[i];

        if (!region.offset.x && !region.offset.y && region.extent.width && region.extent.height)
            indices[i / device_count] = i % device_count;
    }
}

static uint8_t *find_address(const struct sc_image *image, const VkBindImageMemoryInfo *bind,
                             uint64_t size)
{
    const VkBindImageMemorySwapchainInfoKHR *swapchain =
        SC_FIND(bind->pNext, VkBindImageMemorySwapchainInfoKHR);
    uint32_t indices[SC_MAX_DEVICES];

    if (swapchain && swapchain->swapchain)
        return sc_swapchain_image_memory(swapchain->swapchain, swapchain->imageIndex);
    choose_instances(SC_FIND(bind->pNext, VkBindImageMemoryDeviceGroupInfo),
                     image->base.device->instances.device_count, indices);
    return sc_memory_bind(&image->base,
                          (struct sc_memory_bind){bind->memory, bind->memoryOffset, size, indices});
}

static VkResult bind_image(const VkBindImageMemoryInfo *bind)
{
    struct sc_image *image = sc_image_from_handle(bind->image);
    struct sc_image_layout *layout = &image->layout;
    const VkBindImagePlaneMemoryInfo *plane = SC_FIND(bind->pNext, VkBindImagePlaneMemoryInfo);
    uint8_t *address;

    if (image->disjoint && plane) {
        uint32_t index = sc_format_plane(layout->format, plane->planeAspect);

        address = layout->planes[index].base =
            find_address(image, bind, layout->planes[index].size);
    } else {
        address = find_address(image, bind, layout->size);
        if (address)
            sc_image_layout_bind(layout, address);
    }
    return sc_memory_report_bound(bind->pNext, address);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_BindImageMemory2(VkDevice device, uint32_t count,
                                                   const VkBindImageMemoryInfo *binds)
{
    VkResult result = VK_SUCCESS;

    for (uint32_t i = 0; i < count; i++) {
        if (bind_image(&binds[i]) != VK_SUCCESS)
            result = VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_BindImageMemory(VkDevice device, VkImage image,
                                                  VkDeviceMemory memory, VkDeviceSize offset)
{
    VkBindImageMemoryInfo bind = {VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, NULL, image, memory,
                                  offset};

    return sc_BindImageMemory2(device, 1, &bind);
}
