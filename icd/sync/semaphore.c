#include "icd/sync/semaphore.h"

#include "icd/sync/queues.h"

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateSemaphore(VkDevice device,
                                                  const VkSemaphoreCreateInfo *info,
                                                  const VkAllocationCallbacks *allocator,
                                                  VkSemaphore *handle)
{
    const VkSemaphoreTypeCreateInfo *type = SC_FIND(info->pNext, VkSemaphoreTypeCreateInfo);
    const VkExportSemaphoreCreateInfo *export = SC_FIND(info->pNext, VkExportSemaphoreCreateInfo);
    struct sc_semaphore *semaphore =
        SC_OBJECT_CREATE(semaphore, sc_device_from_handle(device), allocator, 0);

    if (!semaphore)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    semaphore->binary = !type || type->semaphoreType == VK_SEMAPHORE_TYPE_BINARY;
    sc_payload_init(&semaphore->payload, export && export->handleTypes,
                    semaphore->binary ? 0 : type->initialValue);
    *handle = sc_semaphore_to_handle(semaphore);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroySemaphore(VkDevice device, VkSemaphore handle,
                                               const VkAllocationCallbacks *allocator)
{
    struct sc_semaphore *semaphore = sc_semaphore_from_handle(handle);

    if (semaphore)
        sc_payload_finish(&semaphore->payload);
    sc_object_destroy(semaphore, allocator);
}

static struct sc_point point_of(VkSemaphore handle, uint64_t value)
{
    return (struct sc_point){sc_semaphore_from_handle(handle)->payload.timeline, value};
}

struct sc_point sc_semaphore_submit_wait(VkSemaphore handle, uint64_t value)
{
    struct sc_semaphore *semaphore = sc_semaphore_from_handle(handle);
    struct sc_point point = point_of(handle, value);

    if (semaphore->binary) {
        point.value = sc_timeline_submit_wait(&semaphore->base.device->queues->hub, point.timeline);
        sc_payload_restore(&semaphore->payload);
    }
    return point;
}

struct sc_point sc_semaphore_submit_signal(VkSemaphore handle, uint64_t value)
{
    const struct sc_semaphore *semaphore = sc_semaphore_from_handle(handle);
    struct sc_point point = point_of(handle, value);

    if (semaphore->binary)
        point.value =
            sc_timeline_submit_signal(&semaphore->base.device->queues->hub, point.timeline);
    return point;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetSemaphoreCounterValue(VkDevice device, VkSemaphore handle,
                                                           uint64_t *value)
{
    struct sc_point start = point_of(handle, 0);

    *value = atomic_load(&sc_timeline_current(start.timeline)->value);
    return sc_host_wait(sc_hub_of(device), sc_point_reached, &start, 0);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_SignalSemaphore(VkDevice device,
                                                  const VkSemaphoreSignalInfo *info)
{
    sc_signal(sc_hub_of(device), point_of(info->semaphore, info->value));
    return VK_SUCCESS;
}

bool sc_semaphores_reached(const void *context)
{
    const VkSemaphoreWaitInfo *info = context;
    bool any = info->flags & VK_SEMAPHORE_WAIT_ANY_BIT;

    for (uint32_t i = 0; i < info->semaphoreCount; i++) {
        struct sc_point point = point_of(info->pSemaphores[i], info->pValues[i]);

        if (sc_point_reached(&point) == any)
            return any;
    }
    return !any;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_WaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo *info,
                                                 uint64_t timeout)
{
    return sc_host_wait(sc_hub_of(device), sc_semaphores_reached, info, timeout);
}
