#include "icd/wsi/swapchain.h"

#include "base/log.h"
#include "icd/resource/image.h"
#include "icd/resource/memory.h"
#include "icd/sync/queue.h"
#include "icd/sync/queues.h"

static VkResult create_image(VkDevice device, const VkSwapchainCreateInfoKHR *info,
                             const VkAllocationCallbacks *allocator,
                             struct sc_swapchain_image *image)
{
    bool is_mutable = info->flags & VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR;
    VkImageCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = is_mutable
                     ? VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT
                     : 0,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = info->imageFormat,
        .extent = {info->imageExtent.width, info->imageExtent.height, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = info->imageUsage,
    };
    VkImage handle;
    VkDeviceMemory memory;

    VkResult result = sc_CreateImage(device, &create, allocator, &handle);
    if (result != VK_SUCCESS)
        return result;
    image->handle = handle;

    struct sc_image_layout *layout = &sc_image_from_handle(handle)->layout;
    VkMemoryAllocateInfo allocate = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, layout->size};
    result = sc_AllocateMemory(device, &allocate, allocator, &memory);
    if (result != VK_SUCCESS)
        return result;
    image->memory = memory;
    sc_image_layout_bind(layout, sc_memory_from_handle(memory)->address);
    return VK_SUCCESS;
}

static bool has_image(const struct sc_swapchain *swapchain, enum sc_image_state state)
{
    for (uint32_t i = 0; i < swapchain->image_count; i++) {
        if (swapchain->images[i].state == state)
            return true;
    }
    return false;
}

bool sc_presents_finished(const void *swapchain)
{
    return !has_image(swapchain, SC_IMAGE_PRESENTING);
}

static void retire(struct sc_swapchain *swapchain)
{
    swapchain->retired = true;
    sc_release_window(&swapchain->claim);
    sc_hub_notify(swapchain->hub);
}

static VkResult open_window(struct sc_swapchain *swapchain, const VkSwapchainCreateInfoKHR *info)
{
    const VkIcdSurfaceBase *surface = (const VkIcdSurfaceBase *)info->surface;
    const struct sc_window_system *system = swapchain->system;
    VkFormat format = system ? system->frame_format(surface) : SC_USUAL_FRAME_FORMAT;

    if (format == VK_FORMAT_UNDEFINED)
        return VK_ERROR_SURFACE_LOST_KHR;
    swapchain->claim.name =
        system ? system->name_window(surface) : (struct sc_window_name){surface};
    if (!sc_claim_window(&swapchain->claim)) {
        sc_log(
            "the window has a swapchain already: destroy that first, or give it as oldSwapchain");
        return VK_ERROR_NATIVE_WINDOW_IN_USE_KHR;
    }
    swapchain->frame = sc_describe_frame(format, info->imageExtent);
    return system ? system->open(swapchain->window, surface, &swapchain->frame) : VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateSwapchainKHR(VkDevice handle,
                                                     const VkSwapchainCreateInfoKHR *info,
                                                     const VkAllocationCallbacks *allocator,
                                                     VkSwapchainKHR *created)
{
    const struct sc_window_system *system = sc_window_system_of(info->surface);

    /* Vulkan has it retired even if the creation fails. */
    if (info->oldSwapchain)
        retire(sc_swapchain_from_handle(info->oldSwapchain));

    struct sc_swapchain *swapchain = SC_OBJECT_CREATE(swapchain, sc_device_from_handle(handle),
                                                      allocator, system ? system->window_size : 0);
    if (!swapchain)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    swapchain->base.device->has_made_swapchain = true;
    swapchain->hub = sc_hub_of(handle);
    swapchain->color_space = info->imageColorSpace;
    swapchain->mode = info->presentMode;
    swapchain->system = system;
    swapchain->image_count = SC_MIN(info->minImageCount, SC_MAX_SWAPCHAIN_IMAGES);
    pthread_mutex_init(&swapchain->window_lock, NULL);

    VkResult result = open_window(swapchain, info);
    for (uint32_t i = 0; i < swapchain->image_count && result == VK_SUCCESS; i++) {
        swapchain->images[i].swapchain = swapchain;
        result = create_image(handle, info, allocator, &swapchain->images[i]);
    }

    if (result == VK_SUCCESS)
        *created = sc_swapchain_to_handle(swapchain);
    else
        sc_DestroySwapchainKHR(handle, sc_swapchain_to_handle(swapchain), allocator);
    return result;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroySwapchainKHR(VkDevice device, VkSwapchainKHR handle,
                                                  const VkAllocationCallbacks *allocator)
{
    struct sc_swapchain *swapchain = sc_swapchain_from_handle(handle);

    if (!swapchain)
        return;
    sc_host_wait(swapchain->hub, sc_presents_finished, swapchain, UINT64_MAX);
    sc_release_window(&swapchain->claim);
    for (uint32_t i = 0; i < swapchain->image_count; i++) {
        sc_DestroyImage(device, swapchain->images[i].handle, allocator);
        sc_FreeMemory(device, swapchain->images[i].memory, allocator);
    }
    if (swapchain->system)
        swapchain->system->close(swapchain->window);
    pthread_mutex_destroy(&swapchain->window_lock);
    sc_object_destroy(swapchain, allocator);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetSwapchainImagesKHR(VkDevice device, VkSwapchainKHR handle,
                                                        uint32_t *count, VkImage *images)
{
    struct sc_swapchain *swapchain = sc_swapchain_from_handle(handle);
    struct sc_out_array array = SC_OUT_ARRAY(images, count);

    for (uint32_t i = 0; i < swapchain->image_count; i++) {
        VkImage *image = sc_out_array_append(&array);

        if (image)
            *image = swapchain->images[i].handle;
    }
    return array.result;
}

uint8_t *sc_swapchain_image_memory(VkSwapchainKHR handle, uint32_t index)
{
    return sc_memory_from_handle(sc_swapchain_from_handle(handle)->images[index].memory)->address;
}

static bool can_answer_acquire(const void *context)
{
    const struct sc_swapchain *swapchain = context;

    return swapchain->status != VK_SUCCESS || has_image(swapchain, SC_IMAGE_FREE);
}

/* Images go round in turn, so a program sees the same order each run. One is free. */
static uint32_t take_image(struct sc_swapchain *swapchain)
{
    uint32_t index = swapchain->next_image % swapchain->image_count;

    while (swapchain->images[index].state != SC_IMAGE_FREE)
        index = (index + 1) % swapchain->image_count;
    swapchain->images[index].state = SC_IMAGE_ACQUIRED;
    swapchain->next_image = index + 1;
    return index;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_AcquireNextImage2KHR(VkDevice device,
                                                       const VkAcquireNextImageInfoKHR *info,
                                                       uint32_t *index)
{
    struct sc_swapchain *swapchain = sc_swapchain_from_handle(info->swapchain);
    VkResult result = sc_host_wait(swapchain->hub, can_answer_acquire, swapchain, info->timeout);

    if (result == VK_SUCCESS)
        result = swapchain->status;
    if (result != VK_SUCCESS)
        return result == VK_TIMEOUT && !info->timeout ? VK_NOT_READY : result;
    *index = take_image(swapchain);
    sc_signal_from_host(sc_device_from_handle(device), info->semaphore, info->fence);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_AcquireNextImageKHR(VkDevice device, VkSwapchainKHR swapchain,
                                                      uint64_t timeout, VkSemaphore semaphore,
                                                      VkFence fence, uint32_t *index)
{
    VkAcquireNextImageInfoKHR info = {
        .swapchain = swapchain, .timeout = timeout, .semaphore = semaphore, .fence = fence};

    return sc_AcquireNextImage2KHR(device, &info, index);
}

VKAPI_ATTR VkResult VKAPI_CALL
sc_ReleaseSwapchainImagesKHR(VkDevice device, const VkReleaseSwapchainImagesInfoKHR *info)
{
    struct sc_swapchain *swapchain = sc_swapchain_from_handle(info->swapchain);

    for (uint32_t i = 0; i < info->imageIndexCount; i++)
        swapchain->images[info->pImageIndices[i]].state = SC_IMAGE_FREE;
    return VK_SUCCESS;
}

/* The metadata is a hint for a display's tone mapping, and no surface of ours has such a display.
 */
VKAPI_ATTR void VKAPI_CALL sc_SetHdrMetadataEXT(VkDevice device, uint32_t count,
                                                const VkSwapchainKHR *swapchains,
                                                const VkHdrMetadataEXT *metadata)
{
}
