#include "icd/sync/semaphore.h"

#include "icd/sync/queues.h"

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateSemaphore(VkDevice device,
                                                  const VkSemaphoreCreateInfo *info,
                                                  const VkAllocationCallbacks *allocator,
                                                  VkSemaphore *handle)
{
    const VkSemaphoreTypeCreateInfo *type = SC_FIND(info->pNext, VkSemaphoreTypeCreateInfo);
    struct sc_semaphore *semaphore =
        SC_OBJECT_CREATE(semaphore, sc_device_from_handle(device), allocator, 0);

    if (!semaphore)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    semaphore->binary = !type || type->semaphoreType == VK_SEMAPHORE_TYPE_BINARY;
    if (!semaphore->binary)
        semaphore->timeline.value = type->initialValue;
    *handle = sc_semaphore_to_handle(semaphore);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroySemaphore(VkDevice device, VkSemaphore handle,
                                               const VkAllocationCallbacks *allocator)
{
    sc_object_destroy(sc_semaphore_from_handle(handle), allocator);
}

static struct sc_point point_of(VkSemaphore handle, uint64_t value)
{
    return (struct sc_point){&sc_semaphore_from_handle(handle)->timeline, value};
}

struct sc_point sc_semaphore_submit_wait(VkSemaphore handle, uint64_t value)
{
    struct sc_semaphore *semaphore = sc_semaphore_from_handle(handle);

    return point_of(handle, semaphore->binary ? semaphore->signals_submitted : value);
}

struct sc_point sc_semaphore_submit_signal(VkSemaphore handle, uint64_t value)
{
    struct sc_semaphore *semaphore = sc_semaphore_from_handle(handle);

    return point_of(handle, semaphore->binary ? ++semaphore->signals_submitted : value);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetSemaphoreCounterValue(VkDevice device, VkSemaphore handle,
                                                           uint64_t *value)
{
    struct sc_point start = point_of(handle, 0);

    *value = atomic_load(&start.timeline->value);
    return sc_host_wait(sc_hub_of(device), sc_point_reached, &start, 0);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_SignalSemaphore(VkDevice device,
                                                  const VkSemaphoreSignalInfo *info)
{
    sc_signal(sc_hub_of(device), point_of(info->semaphore, info->value));
    return VK_SUCCESS;
}

static bool semaphores_reached(const void *context)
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
    return sc_host_wait(sc_hub_of(device), semaphores_reached, info, timeout);
}
