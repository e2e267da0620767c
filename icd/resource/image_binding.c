/* Binding images to memory, their own or a swapchain's. */
#include "icd/resource/image.h"
#include "icd/resource/memory.h"
#include "icd/wsi/swapchain.h"

static void bind_image(const VkBindImageMemoryInfo *bind)
{
    struct sc_image *image = sc_image_from_handle(bind->image);
    struct sc_image_layout *layout = &image->layout;
    const VkBindImagePlaneMemoryInfo *plane = SC_FIND(bind->pNext, VkBindImagePlaneMemoryInfo);
    const VkBindImageMemorySwapchainInfoKHR *swapchain =
        SC_FIND(bind->pNext, VkBindImageMemorySwapchainInfoKHR);
    uint8_t *address = swapchain && swapchain->swapchain
                           ? sc_swapchain_image_memory(swapchain->swapchain, swapchain->imageIndex)
                           : sc_memory_from_handle(bind->memory)->address + bind->memoryOffset;

    if (image->disjoint && plane)
        layout->planes[sc_format_plane(layout->format, plane->planeAspect)].base = address;
    else
        sc_image_layout_bind(layout, address);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_BindImageMemory2(VkDevice device, uint32_t count,
                                                   const VkBindImageMemoryInfo *binds)
{
    for (uint32_t i = 0; i < count; i++) {
        bind_image(&binds[i]);
        sc_memory_report_bound(binds[i].pNext);
    }
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_BindImageMemory(VkDevice device, VkImage image,
                                                  VkDeviceMemory memory, VkDeviceSize offset)
{
    VkBindImageMemoryInfo bind = {VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, NULL, image, memory,
                                  offset};

    return sc_BindImageMemory2(device, 1, &bind);
}
