/*
 * A present runs on its queue's thread, behind the work that draws the image. What the window
 * system says there is reported by the next acquire or present.
 *
 * Some presents must be over when the call returns: Wayland's requests have to be sent by then, and
 * a program may exit before its frame is a file. Those run on the caller's thread, and wait for
 * their semaphores alone, since the queue may hold other work that waits for the caller.
 */
#include "base/thread.h"
#include "icd/device/device.h"
#include "icd/resource/image.h"
#include "icd/sync/queue.h"
#include "icd/wsi/frame_files.h"
#include "icd/wsi/swapchain.h"

static VkResult show(const struct sc_swapchain_image *image)
{
    struct sc_swapchain *swapchain = image->swapchain;
    struct sc_thread_pool *pool = swapchain->base.device->thread_pool;
    struct sc_surface frame = swapchain->frame;
    struct sc_surface picture = sc_image_surface(&sc_image_from_handle(image->handle)->layout,
                                                 VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1);

    if (sc_writes_frame_files() && sc_expect_frame_file(image->handle))
        sc_write_frame_file(image->handle, swapchain->color_space);
    if (!swapchain->system)
        return VK_SUCCESS;

    VkResult result = swapchain->system->begin_frame(swapchain->window, &frame.base);
    if (result != VK_SUCCESS)
        return result;
    sc_fill_frame(pool, &frame, &picture, swapchain->color_space);
    return swapchain->system->show_frame(swapchain->window, image->mode);
}

/* The swapchain may be destroyed as soon as the image is free. */
static void present(void *argument)
{
    struct sc_swapchain_image *image = argument;
    struct sc_swapchain *swapchain = image->swapchain;
    struct sc_hub *hub = swapchain->hub;

    pthread_mutex_lock(&swapchain->window_lock);
    VkResult result = atomic_load(&hub->lost) ? VK_ERROR_DEVICE_LOST : show(image);
    if (result != VK_SUCCESS)
        swapchain->status = result;
    else if (image->present_id > swapchain->shown_id)
        swapchain->shown_id = image->present_id;
    pthread_mutex_unlock(&swapchain->window_lock);
    image->state = SC_IMAGE_FREE;
    sc_hub_notify(hub);
}

/* The semaphores have been waited for, with `result`. */
static VkResult present_on_host(VkResult result, const struct sc_queue_call *call)
{
    const struct sc_swapchain_image *image = call->argument;
    struct sc_device *device = image->swapchain->base.device;

    if (result != VK_SUCCESS)
        return result;

    uint32_t environment = sc_float_environment_enter();
    call->function(call->argument);
    sc_float_environment_leave(environment);
    sc_signal_from_host(device, VK_NULL_HANDLE, call->fence);
    return VK_SUCCESS;
}

static bool must_end_in_call(const VkPresentInfoKHR *info)
{
    for (uint32_t i = 0; i < info->swapchainCount; i++) {
        const struct sc_window_system *system =
            sc_swapchain_from_handle(info->pSwapchains[i])->system;

        if (system && system->speaks_during_present)
            return true;
    }
    return sc_writes_frame_files();
}

static struct sc_swapchain_image *begin_present(const VkPresentInfoKHR *info, uint32_t index)
{
    const VkSwapchainPresentModeInfoKHR *modes =
        SC_FIND(info->pNext, VkSwapchainPresentModeInfoKHR);
    const VkPresentIdKHR *ids = SC_FIND(info->pNext, VkPresentIdKHR);
    const VkPresentId2KHR *ids2 = SC_FIND(info->pNext, VkPresentId2KHR);
    const uint64_t *present_ids = ids2 ? ids2->pPresentIds : ids ? ids->pPresentIds : NULL;
    struct sc_swapchain *swapchain = sc_swapchain_from_handle(info->pSwapchains[index]);
    struct sc_swapchain_image *image = &swapchain->images[info->pImageIndices[index]];

    if (modes)
        swapchain->mode = modes->pPresentModes[index];
    image->mode = swapchain->mode;
    image->present_id = present_ids ? present_ids[index] : 0;
    image->state = SC_IMAGE_PRESENTING;
    return image;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *info)
{
    const VkSwapchainPresentFenceInfoKHR *fences =
        SC_FIND(info->pNext, VkSwapchainPresentFenceInfoKHR);
    struct sc_queue_call call = {info->waitSemaphoreCount, info->pWaitSemaphores, present};
    bool on_host = must_end_in_call(info);
    VkResult waited =
        on_host ? sc_queue_wait_on_host(queue, call.wait_count, call.waits) : VK_SUCCESS;
    VkResult overall = VK_SUCCESS;

    for (uint32_t i = 0; i < info->swapchainCount; i++) {
        struct sc_swapchain_image *image = begin_present(info, i);

        call.argument = image;
        call.fence = fences ? fences->pFences[i] : VK_NULL_HANDLE;

        VkResult result = on_host ? present_on_host(waited, &call) : sc_queue_call(queue, &call);
        if (result == VK_SUCCESS) {
            call.wait_count = 0; /* The queue's order covers the other swapchains. */
            result = image->swapchain->status;
        } else {
            image->state = SC_IMAGE_ACQUIRED;
        }

        if (info->pResults)
            info->pResults[i] = result;
        if (overall == VK_SUCCESS || result == VK_ERROR_DEVICE_LOST)
            overall = result;
    }
    return overall;
}

struct present_wait {
    const struct sc_swapchain *swapchain;
    uint64_t id;
};

static bool can_answer_wait(const void *context)
{
    const struct present_wait *wait = context;
    const struct sc_swapchain *swapchain = wait->swapchain;

    return swapchain->shown_id >= wait->id || swapchain->status != VK_SUCCESS ||
           (swapchain->retired && sc_presents_finished(swapchain));
}

VKAPI_ATTR VkResult VKAPI_CALL sc_WaitForPresentKHR(VkDevice device, VkSwapchainKHR handle,
                                                    uint64_t id, uint64_t timeout)
{
    const struct sc_swapchain *swapchain = sc_swapchain_from_handle(handle);
    VkResult result = sc_host_wait(swapchain->hub, can_answer_wait,
                                   &(struct present_wait){swapchain, id}, timeout);

    if (result != VK_SUCCESS || swapchain->shown_id >= id)
        return result;
    return swapchain->status != VK_SUCCESS ? swapchain->status : VK_ERROR_OUT_OF_DATE_KHR;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_WaitForPresent2KHR(VkDevice device, VkSwapchainKHR handle,
                                                     const VkPresentWait2InfoKHR *info)
{
    return sc_WaitForPresentKHR(device, handle, info->presentId, info->timeout);
}
