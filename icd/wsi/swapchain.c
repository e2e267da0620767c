/*
 * A present runs on its queue's thread, behind the work that draws the image. What the window
 * system says there is reported by the next acquire or present.
 */
#include "icd/wsi/swapchain.h"

#include <pthread.h>
#include <time.h>

#include "base/futex.h"
#include "base/settings.h"
#include "icd/device/device.h"
#include "icd/resource/image.h"
#include "icd/resource/memory.h"
#include "icd/sync/queue.h"
#include "icd/wsi/frames.h"
#include "icd/wsi/window_system.h"
#include "transfer/transfer.h"

struct swapchain_image {
    struct sc_swapchain *swapchain;
    VkImage handle;
    VkDeviceMemory memory;
    enum { IMAGE_FREE, IMAGE_ACQUIRED, IMAGE_PRESENTING } state;
};

struct sc_swapchain {
    struct sc_object base;
    VkExtent2D extent;
    _Atomic VkResult status; /* An error stays. */

    pthread_mutex_t lock; /* Guards the images' states. */
    pthread_cond_t image_freed;
    uint32_t image_count, next_image;
    struct swapchain_image images[SC_MAX_SWAPCHAIN_IMAGES];

    pthread_mutex_t window_lock;           /* Several queues may present. */
    const struct sc_window_system *system; /* Null if headless. */
    /* The system's state; if headless, room for a frame when SCORIA_FRAMES wants them. */
    _Alignas(max_align_t) uint8_t window[];
};
SC_DEFINE_HANDLE(swapchain, VkSwapchainKHR, VK_OBJECT_TYPE_SWAPCHAIN_KHR)

static bool writes_frames(void)
{
    return sc_settings()->frames_folder[0] != '\0';
}

static VkResult create_image(VkDevice device, const VkSwapchainCreateInfoKHR *info,
                             const VkAllocationCallbacks *allocator, struct swapchain_image *image)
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

static void wait_for_presents(struct sc_swapchain *swapchain)
{
    pthread_mutex_lock(&swapchain->lock);
    for (uint32_t i = 0; i < swapchain->image_count; i++) {
        while (swapchain->images[i].state == IMAGE_PRESENTING)
            pthread_cond_wait(&swapchain->image_freed, &swapchain->lock);
    }
    pthread_mutex_unlock(&swapchain->lock);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateSwapchainKHR(VkDevice handle,
                                                     const VkSwapchainCreateInfoKHR *info,
                                                     const VkAllocationCallbacks *allocator,
                                                     VkSwapchainKHR *created)
{
    const struct sc_window_system *system = sc_window_system_of(info->surface);
    VkExtent2D extent = info->imageExtent;
    size_t frame_size =
        writes_frames() ? (size_t)extent.width * extent.height * SC_FRAME_PIXEL_BYTES : 0;
    struct sc_swapchain *swapchain =
        SC_OBJECT_CREATE(swapchain, sc_device_from_handle(handle), allocator,
                         system ? system->window_size : frame_size);
    VkResult result = VK_SUCCESS;

    if (!swapchain)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    swapchain->extent = extent;
    swapchain->system = system;
    swapchain->image_count = SC_MIN(info->minImageCount, SC_MAX_SWAPCHAIN_IMAGES);
    pthread_mutex_init(&swapchain->lock, NULL);
    pthread_mutex_init(&swapchain->window_lock, NULL);
    pthread_cond_init(&swapchain->image_freed, NULL);

    if (system)
        result = system->open(swapchain->window, (const VkIcdSurfaceBase *)info->surface, extent,
                              info->presentMode);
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
    wait_for_presents(swapchain);
    for (uint32_t i = 0; i < swapchain->image_count; i++) {
        sc_DestroyImage(device, swapchain->images[i].handle, allocator);
        sc_FreeMemory(device, swapchain->images[i].memory, allocator);
    }
    if (swapchain->system)
        swapchain->system->close(swapchain->window);
    pthread_cond_destroy(&swapchain->image_freed);
    pthread_mutex_destroy(&swapchain->window_lock);
    pthread_mutex_destroy(&swapchain->lock);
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

/* Called with the lock held. Images go round in turn, so a program sees the same order each run. */
static bool take_image(struct sc_swapchain *swapchain, uint32_t *index)
{
    for (uint32_t step = 0; step < swapchain->image_count; step++) {
        uint32_t candidate = (swapchain->next_image + step) % swapchain->image_count;

        if (swapchain->images[candidate].state == IMAGE_FREE) {
            swapchain->images[candidate].state = IMAGE_ACQUIRED;
            swapchain->next_image = candidate + 1;
            *index = candidate;
            return true;
        }
    }
    return false;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_AcquireNextImage2KHR(VkDevice device,
                                                       const VkAcquireNextImageInfoKHR *info,
                                                       uint32_t *index)
{
    struct sc_swapchain *swapchain = sc_swapchain_from_handle(info->swapchain);
    uint64_t deadline = sc_deadline_after(info->timeout);
    struct timespec until = {deadline / 1000000000, deadline % 1000000000};
    VkResult result;

    pthread_mutex_lock(&swapchain->lock);
    while ((result = swapchain->status) == VK_SUCCESS && !take_image(swapchain, index)) {
        if (pthread_cond_clockwait(&swapchain->image_freed, &swapchain->lock, CLOCK_MONOTONIC,
                                   &until)) {
            result = info->timeout ? VK_TIMEOUT : VK_NOT_READY;
            break;
        }
    }
    pthread_mutex_unlock(&swapchain->lock);

    if (result == VK_SUCCESS)
        sc_signal_from_host(sc_device_from_handle(device), info->semaphore, info->fence);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_AcquireNextImageKHR(VkDevice device, VkSwapchainKHR swapchain,
                                                      uint64_t timeout, VkSemaphore semaphore,
                                                      VkFence fence, uint32_t *index)
{
    VkAcquireNextImageInfoKHR info = {
        .swapchain = swapchain, .timeout = timeout, .semaphore = semaphore, .fence = fence};

    return sc_AcquireNextImage2KHR(device, &info, index);
}

static VkResult show(struct sc_swapchain *swapchain, VkImage image)
{
    const struct sc_window_system *system = swapchain->system;
    VkBufferImageCopy2 whole = {
        .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 1},
        .imageExtent = {swapchain->extent.width, swapchain->extent.height, 1},
    };
    void *pixels = swapchain->window;

    if (!system && !writes_frames())
        return VK_SUCCESS;

    VkResult result = system ? system->begin_frame(swapchain->window, &pixels) : VK_SUCCESS;
    if (result != VK_SUCCESS)
        return result;

    struct sc_surface_copy copy =
        sc_describe_readback(&sc_image_from_handle(image)->layout, pixels, &whole);
    sc_copy_surface(swapchain->base.device->thread_pool, &copy);
    if (writes_frames())
        sc_write_frame(pixels, swapchain->extent);
    return system ? system->show_frame(swapchain->window) : VK_SUCCESS;
}

static void set_state(struct swapchain_image *image, int state)
{
    struct sc_swapchain *swapchain = image->swapchain;

    pthread_mutex_lock(&swapchain->lock);
    image->state = state;
    pthread_cond_broadcast(&swapchain->image_freed);
    pthread_mutex_unlock(&swapchain->lock);
}

static void present_on_queue(void *argument)
{
    struct swapchain_image *image = argument;
    struct sc_swapchain *swapchain = image->swapchain;

    pthread_mutex_lock(&swapchain->window_lock);
    VkResult result = show(swapchain, image->handle);
    if (result != VK_SUCCESS)
        swapchain->status = result;
    pthread_mutex_unlock(&swapchain->window_lock);
    set_state(image, IMAGE_FREE);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *info)
{
    struct sc_queue_call call = {
        .wait_count = info->waitSemaphoreCount,
        .waits = info->pWaitSemaphores,
        .function = present_on_queue,
    };
    VkResult overall = VK_SUCCESS;

    for (uint32_t i = 0; i < info->swapchainCount; i++) {
        struct sc_swapchain *swapchain = sc_swapchain_from_handle(info->pSwapchains[i]);
        struct swapchain_image *image = &swapchain->images[info->pImageIndices[i]];

        set_state(image, IMAGE_PRESENTING);
        call.argument = image;
        VkResult result = sc_queue_call(queue, &call);
        if (result == VK_SUCCESS) {
            call.wait_count = 0; /* The queue's order covers the other swapchains. */
            if (swapchain->system && swapchain->system->speaks_during_present)
                wait_for_presents(swapchain);
            result = swapchain->status;
        } else {
            set_state(image, IMAGE_ACQUIRED);
        }

        if (info->pResults)
            info->pResults[i] = result;
        if (overall == VK_SUCCESS || result == VK_ERROR_DEVICE_LOST)
            overall = result;
    }
    return overall;
}
