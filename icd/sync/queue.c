#include "icd/sync/queue.h"

#include "base/trace.h"
#include "icd/sync/queues.h"

VkResult sc_queues_create(struct sc_device *device, const VkDeviceCreateInfo *info,
                          struct sc_thread_pool *pool, struct sc_queues **result)
{
    const VkDeviceQueueCreateInfo *families = info->pQueueCreateInfos;
    size_t count = 0;

    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++)
        count += families[i].queueCount;

    struct sc_queues *queues =
        sc_allocate_zeroed(device->allocator, sizeof(*queues) + count * sizeof(struct sc_queue),
                           _Alignof(struct sc_queues), VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (!queues)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    queues->device = device;
    sc_hub_init(&queues->hub);
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++) {
        for (uint32_t index = 0; index < families[i].queueCount; index++) {
            struct sc_queue *queue = &queues->queues[queues->count++];

            sc_object_init(&queue->base, device, VK_OBJECT_TYPE_QUEUE);
            queue->family = families[i].queueFamilyIndex;
            queue->index = index;
            queue->flags = families[i].flags;
            pthread_mutex_init(&queue->lock, NULL);
            sc_worker_init(&queue->worker, &queues->hub, pool, &device->instances,
                           device->allocator);
        }
    }
    *result = queues;
    return VK_SUCCESS;
}

void sc_queues_destroy(struct sc_queues *queues)
{
    if (!queues)
        return;

    /* The queues should be idle. If one is not, it must not keep the device from going. */
    sc_hub_lose_device(&queues->hub);
    for (uint32_t i = 0; i < queues->count; i++) {
        sc_worker_finish(&queues->queues[i].worker);
        pthread_mutex_destroy(&queues->queues[i].lock);
        sc_object_finish(&queues->queues[i].base);
    }
    sc_hub_finish(&queues->hub);
    sc_free(queues->device->allocator, queues);
}

VKAPI_ATTR void VKAPI_CALL sc_GetDeviceQueue2(VkDevice device, const VkDeviceQueueInfo2 *info,
                                              VkQueue *handle)
{
    const struct sc_queues *queues = sc_device_from_handle(device)->queues;

    *handle = VK_NULL_HANDLE;
    for (uint32_t i = 0; i < queues->count; i++) {
        const struct sc_queue *queue = &queues->queues[i];

        if (queue->family == info->queueFamilyIndex && queue->index == info->queueIndex &&
            queue->flags == info->flags)
            *handle = sc_queue_to_handle(queue);
    }
}

VKAPI_ATTR void VKAPI_CALL sc_GetDeviceQueue(VkDevice device, uint32_t family, uint32_t index,
                                             VkQueue *handle)
{
    sc_GetDeviceQueue2(
        device, &(VkDeviceQueueInfo2){.queueFamilyIndex = family, .queueIndex = index}, handle);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_QueueWaitIdle(VkQueue handle)
{
    struct sc_worker *worker = &sc_queue_from_handle(handle)->worker;
    struct sc_point idle = sc_worker_idle_point(worker);

    return sc_host_wait(worker->hub, sc_point_reached, &idle, UINT64_MAX);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_DeviceWaitIdle(VkDevice device)
{
    const struct sc_queues *queues = sc_device_from_handle(device)->queues;
    VkResult result = VK_SUCCESS;

    for (uint32_t i = 0; i < queues->count && result == VK_SUCCESS; i++)
        result = sc_QueueWaitIdle(sc_queue_to_handle(&queues->queues[i]));
    return result;
}

/* A queue's labels show in the trace, at the time of the call. */
VKAPI_ATTR void VKAPI_CALL sc_QueueBeginDebugUtilsLabelEXT(VkQueue handle,
                                                           const VkDebugUtilsLabelEXT *label)
{
    sc_trace_label(handle, label->pLabelName);
}

VKAPI_ATTR void VKAPI_CALL sc_QueueEndDebugUtilsLabelEXT(VkQueue handle)
{
    sc_trace_label(handle, NULL);
}

VKAPI_ATTR void VKAPI_CALL sc_QueueInsertDebugUtilsLabelEXT(VkQueue handle,
                                                            const VkDebugUtilsLabelEXT *label)
{
    sc_trace_label(handle, label->pLabelName);
    sc_trace_label(handle, NULL);
}
