#include "icd/sync/fence.h"

#include "icd/sync/queues.h"

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateFence(VkDevice device, const VkFenceCreateInfo *info,
                                              const VkAllocationCallbacks *allocator,
                                              VkFence *handle)
{
    const VkExportFenceCreateInfo *export = SC_FIND(info->pNext, VkExportFenceCreateInfo);
    struct sc_fence *fence = SC_OBJECT_CREATE(fence, sc_device_from_handle(device), allocator, 0);

    if (!fence)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    sc_payload_init(&fence->payload, export && export->handleTypes,
                    info->flags & VK_FENCE_CREATE_SIGNALED_BIT ? 1 : 0);
    *handle = sc_fence_to_handle(fence);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyFence(VkDevice device, VkFence handle,
                                           const VkAllocationCallbacks *allocator)
{
    struct sc_fence *fence = sc_fence_from_handle(handle);

    if (fence)
        sc_payload_finish(&fence->payload);
    sc_object_destroy(fence, allocator);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_ResetFences(VkDevice device, uint32_t count,
                                              const VkFence *handles)
{
    for (uint32_t i = 0; i < count; i++) {
        struct sc_payload *payload = &sc_fence_from_handle(handles[i])->payload;

        sc_payload_restore(payload);
        sc_timeline_set(sc_hub_of(device), (struct sc_point){payload->timeline, 0});
    }
    return VK_SUCCESS;
}

bool sc_fences_signalled(const void *context)
{
    const struct sc_fence_wait *wait = context;

    for (uint32_t i = 0; i < wait->count; i++) {
        struct sc_point point = sc_fence_point(wait->handles[i]);

        if (sc_point_reached(&point) == wait->any)
            return wait->any;
    }
    return !wait->any;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_WaitForFences(VkDevice device, uint32_t count,
                                                const VkFence *handles, VkBool32 all,
                                                uint64_t timeout)
{
    return sc_host_wait(sc_hub_of(device), sc_fences_signalled,
                        &(struct sc_fence_wait){handles, count, !all}, timeout);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetFenceStatus(VkDevice device, VkFence handle)
{
    VkResult result = sc_WaitForFences(device, 1, &handle, VK_TRUE, 0);

    return result == VK_TIMEOUT ? VK_NOT_READY : result;
}
